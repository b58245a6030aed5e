// The filter lock with loops over levels and rivals. While one thread is held up, the others
// cannot pass its level, so each starts its outer loop at most once more.
const N = 3;
var victim[N], level[N], rival[N], round[N]: 0..N = 0;
var served: bool = false;

program filter { par { thread user for i in 0..N - 1 { while true {
  round[i] := 0;
  while round[i] < N - 1 {
    level[i] := round[i];
    victim[round[i]] := i;
    rival[i] := 0;
    while rival[i] < N {
      if rival[i] != i { wait level[rival[i]] < round[i] || victim[round[i]] != i; }
      rival[i] := rival[i] + 1;
    }
    round[i] := round[i] + 1;
  }
  served := served || i == 1;
  level[i] := 0;
} } } }

claim gets_in for filter { fairness weak; eventually served; } // expect: proved
