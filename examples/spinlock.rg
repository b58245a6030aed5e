// A test-and-test-and-set lock, for any number of threads.
param N >= 1;
type Thread = 0..N - 1;
var locked: bool = false;

proc acquire() {
  while swap(locked, true) { while locked { skip; } }
}

program spinlock { par { thread w for i in Thread { loop {
  acquire();
  region critical { skip; }
  locked := false;
} } } }

claim exclusion for spinlock {
  invariant forall i in Thread: forall j in Thread: w[i].critical && w[j].critical ==> i == j;
}
