// Peterson's filter lock for N threads, reading one shared variable per step.
const N = 3;
type Thread = 0..N - 1;
var level[Thread], victim[Thread]: Thread = 0;

program filter { par { thread w for i in Thread { loop {
  for l in 1..N - 1 {
    level[i] := l;
    victim[l] := i;
    for k in 1..N - 1 { wait level[(i + k) % N] < l || victim[l] != i; }
  }
  region critical { skip; }
  level[i] := 0;
} } } }

claim exclusion for filter {
  invariant forall i in Thread: forall j in i + 1..N - 1: !(w[i].critical && w[j].critical);
}
