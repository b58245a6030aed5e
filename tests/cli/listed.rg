// Each kind of clause and of step, for the proof in which the kernel lists the states.
enum Colour { Red, Green }
var held: bool = false;
var noise: 0..2;
var colour: Colour = Red;
var count: 0..6 = 0;
var slots[3]: -2..2 = 0;
var grid[2][2]: bool = false;
var mail: queue<0..2, 2>;

program lock { par { thread w for i in 0..1 { loop {
  await !held { held := true; }
  region cs { skip; }
  held := false;
} } } }

program work {
  var base: 0..2 = 0;
  base := any;
  par {
    thread {
      var k: 0..2 = 0;
      k := any;
      slots[k] := (base - 3) / 2;
      grid[k % 2][base % 2] := true;
      while slots[k] < 0 { slots[k] := slots[k] + 1; }
      send mail, k;
      count := count + 1;
    }
    thread {
      var got: 0..2 = 0;
      recv mail, got;
      choose { when true { base := got; } when got > 0 { colour := Green; } }
      count := count + 1;
    }
  }
  count := count + base;
}

program flicker { par {
  thread { while count == 0 { held := !held; } held := true; }
  thread { count := 1; }
} }

claim turns for lock { fairness strong; invariant !(w[0].cs && w[1].cs); leadsto true ~> w[0].cs; }
claim ends for work {
  fairness minimal;
  terminates;
  deadlock_free;
  post count >= 2 && noise == old(noise);
  guarantee count' >= count;
  reachable colour == Green;
}
claim settles for flicker {
  pre noise < 2;
  rely changes(noise) && noise' >= noise;
  fairness weak;
  eventually count == 1;
  eventually always held;
}
