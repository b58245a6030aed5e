// A ticket lock with unbounded counters, for any number of threads.
param N >= 1;
var next, serving: int = 0;

program ticket { par { thread w for i in 0..N - 1 { loop {
  var mine = fetch_add(next, 1);
  wait serving == mine;
  region critical { skip; }
  serving := serving + 1;
} } } }

claim exclusion for ticket { invariant (sum i in 0..N - 1: w[i].critical ? 1 : 0) <= 1; }
