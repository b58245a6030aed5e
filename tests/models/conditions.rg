// A claim about every N includes that the model makes sense for every N.
param N >= 1;
var y: 0..255 = N;
var count: int = 0;

program down { par { thread for i in 0..N - 1 { count := count + 1; } } }
claim everywhere for down { invariant count >= 0; } // expect: refuted
claim few for down { pre N <= 255; invariant count >= 0; } // expect: proved

proc add(k) { count := count + k; }
program divides { par { thread for i in 0..N - 1 { add(6 / (7 - i)); } } }
claim by_zero for divides { pre N <= 255; } // expect: refuted

// Only a solver sees that no value makes this divisor zero, and the kernel confirms it.
program odd { add(0 / (N % 4 + (N + 2) % 4 - 3)); par { thread for i in 0..N - 1 { skip; } } }
claim never_zero for odd { pre N <= 255; } // expect: proved
claim still_false for odd { pre N <= 255; invariant N < 3; } // expect: refuted

program own { par { thread w for i in 0..N - 1 { var t: 0..2 = 0; t := 1; t := 2; } } }
claim rise for own { pre N <= 255; guarantee forall i in 0..N - 1: w'[i].t >= w[i].t; } // expect: proved
