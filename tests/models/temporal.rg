// Reachability, recurrence, stabilisation and minimal fairness.
var x: 0..2 = 0;
var open: bool = false;
var n: int;

program cycle { loop { x := (x + 1) % 3; } }
claim recurs for cycle { fairness minimal; always eventually x == 2; } // expect: proved
claim keeps_turning for cycle { eventually always x != 1; } // expect: refuted

program race { par {
  thread { while !open { x := any in 0..1; } x := 2; }
  thread { open := true; }
} }
claim comes_to_rest for race { fairness weak; eventually always x == 2; } // expect: proved
claim is_starved for race { fairness minimal; eventually always x == 2; } // expect: refuted
claim visits for race { forall k in 0..2: reachable open && x == k; terminates; } // expect: proved
claim too_early for race { invariant x <= 2; reachable x == 2 && !open; } // expect: refuted

// One thread or the other can move, however the environment flips the flag.
program either { par { thread { wait open; x := 1; } thread { wait !open; x := 1; } } }
claim one_moves for either { fairness minimal; rely changes(open); eventually x == 1; } // expect: proved
claim none_is_owed for either { fairness weak; rely changes(open); eventually x == 1; } // expect: refuted
claim one_is_left for either { fairness minimal; rely changes(open); terminates; } // expect: refuted

program drain { loop { if n > 0 { n := n - 1; } } }
claim drains for drain { fairness minimal; eventually always n <= 0; reachable n == 7; } // expect: proved
program climb { loop { n := n + 1; } }
claim climbs for climb { pre n == 1; eventually always n % 2 == 0; } // expect: refuted

program pulse { par { thread { x := 1; x := 2; } thread { open := true; } } }
program same { par { thread { x := 1; x := x * 0 + 2; } thread { open := true; } } }
claim alike: same refines pulse; // expect: proved
claim rests for pulse { eventually always x == 2; } // expect: proved
claim rests_too for same { eventually always x > 0; reachable x == 1; transfer rests by alike; } // expect: proved
