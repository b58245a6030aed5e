// Peterson's algorithm for two threads that enter their critical sections again and again.
type Side = 0..1;
var flag[Side]: bool = false;
var turn: Side;

proc lock(i) {
  flag[i] := true;
  turn := 1 - i;
  while flag[1 - i] && turn != i { skip; }
}

program peterson { par { thread w for i in Side { loop {
  region waiting { lock(i); }
  region critical { skip; }
  flag[i] := false;
} } } }

/// MUTEX-1: The two threads are never in their critical sections together.
claim exclusion for peterson { invariant !(w[0].critical && w[1].critical); }

/// MUTEX-2: A thread that waits for the lock gets it.
claim no_starvation for peterson { forall i in Side: leadsto w[i].waiting ~> w[i].critical; }
