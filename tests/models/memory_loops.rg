// Loops that store without a fence, so that no length is enough for their buffers.
var alive, stop: bool = false;
var beats[2]: 0..2 = 0;

// The same value, again and again.
program heartbeat { par {
  thread { while !stop { alive := true; } }
  thread { wait alive; stop := true; }
} }
claim stops for heartbeat { memory tso; post alive; deadlock_free; terminates; } // expect: proved

// The same values in two cells. They reach memory in order.
program two_cells { par {
  thread w { var i: 0..1 = 0; while beats[i] < 2 { beats[i] := 1; alive := true; } }
  thread { if alive { assert beats[0] == 1; } }
} }
claim in_order for two_cells { // expect: proved
  memory tso;
  fairness weak;
  eventually always alive;
  reachable beats[0] == 1 && !alive;
}
claim never_first for two_cells { memory tso; reachable alive && beats[0] == 0; } // expect: refuted
claim any_order for two_cells { memory pso; } // expect: refuted

// An overflow is met before any computation that goes on for ever.
program flicker { loop { alive := true; alive := false; } }
claim settles for flicker { memory tso; eventually always alive; } // expect: refuted

// A write that is repeated is not idle if another thread writes its cell in between.
program contested { par {
  thread { alive := true; alive := true; alive := true; alive := true; stop := true; }
  thread { for k in 1..3 { await alive { alive := false; } } wait alive; beats[0] := 1; }
} }
claim at_most_three for contested { memory tso; invariant beats[0] == 0; } // expect: refuted
