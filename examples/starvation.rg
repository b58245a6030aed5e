// Which locks let every thread in, and under which fairness.
var locked: bool = false;

program test_and_set { par { thread w for i in 0..1 { loop {
  region trying {
    var won: bool = false;
    while !won { won, locked := !locked, true; }
  }
  region inside { skip; }
  locked := false;
} } } }

program semaphore { par { thread w for i in 0..1 { loop {
  region trying { await !locked { locked := true; } }
  region inside { skip; }
  locked := false;
} } } }

claim test_and_set_serves for test_and_set { leadsto w[0].trying ~> w[0].inside; } // refuted
claim test_and_set_progresses for test_and_set { always eventually w[0].inside || w[1].inside; }
claim strong_semaphore for semaphore { leadsto w[0].trying ~> w[0].inside; }
claim weak_semaphore for semaphore { fairness weak; leadsto w[0].trying ~> w[0].inside; } // refuted
