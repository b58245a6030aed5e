// Threads that share a lock. `-D N=3` adds one.
const N = 2;
var locked: bool = false;

proc work() {
  await !locked { locked := true; }
  region inside { skip; }
  locked := false;
}

program lock { par { thread worker for i in 0..N - 1 { work(); } } }

/// LOCK-1: At most one thread is in the critical section.
claim exclusion for lock {
  invariant forall i in 0..N - 1: forall j in i + 1..N - 1: !(worker[i].inside && worker[j].inside);
}

/// LOCK-2: No thread is stuck, and the lock is free at the end.
claim released for lock {
  deadlock_free;
  post !locked;
}
