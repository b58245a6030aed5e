// Claims about programs that do not use the parameter, beside one that does.
param N >= 1;
var flag[N]: bool = false; var owner: 0..N - 1; var a: 0..100 = 0; var b[3]: int = 0; var e: bool;
proc step() { var t: int = a; a := t < 100 ? t + 1 : 0; b[t % 3] := 1; }
program big { par { thread w for i in 0..N - 1 { var t: int = 0; flag[i] := true; owner := i; } } }
program small { loop { if b[0] == 0 || e { step(); } else { step(); } } }
program two { par { thread { step(); } thread { step(); } } }
claim wraps for small { always eventually a == 0; forall k in 0..2: invariant b[k] <= 1; } // expect: proved
claim under for two { pre !e; rely a' == a && b'[0] == b[0]; post a >= 1; terminates; deadlock_free; } // expect: proved
claim bad for two { post a == 2; } // expect: refuted
claim fine for big { post flag[0]; } // expect: proved
