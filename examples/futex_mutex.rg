// Drepper's mutex on a futex: 0 is free, 1 is held, and 2 is held with sleepers.
const N = 3;
type Id = 0..N - 1;
var m: 0..2 = 0;
var asleep[N]: bool = false;

proc futex_wait(i, v) { atomic { if m == v { asleep[i] := true; } } wait !asleep[i]; }

// The kernel wakes some sleeper: the first at or after k.
proc futex_wake() {
  atomic {
    var k: Id = any;
    for d in Id { if asleep[(k + d) % N] { asleep[(k + d) % N] := false; break; } }
  }
}

// With the bug, a thread that has waited takes the lock as if nobody else slept.
proc lock(i, bug) {
  if !cas(m, 0, 1) {
    while swap(m, 2) != 0 { futex_wait(i, 2); }
    if bug { m := 1; }
  }
}

proc unlock() { if swap(m, 0) == 2 { futex_wake(); } }

proc run(bug) { par { thread w for i in Id { for r in 1..2 { lock(i, bug); region cs { } unlock(); } } } }
program good { run(false); }
program bad { run(true); }

/// The environment wakes sleepers for no reason.
claim exclusion for good {
  rely changes(asleep) && forall i in Id: asleep'[i] ==> asleep[i];
  invariant (sum i in Id: w[i].cs ? 1 : 0) <= 1;
}
claim no_lost_wakeup for good { deadlock_free; }
claim finishes for good { fairness weak; terminates; }
claim lost_wakeup for bad { deadlock_free; } // refuted
