// Counters whose bounds grow with a parameter, although updates get lost.
param N >= 1; param K >= 1;
var x: int = 0; var y: int = 0;
program p { par { thread w for i in 0..N - 1 { var t: int = x; x := t + 1; } } }
program q {
  par {
    thread a { var r: int = 0; while r < K { x := y + 2; r := r + 1; } }
    thread b { var s: int = 1; while s <= K { y := x + 1; s := s + 1; } }
  }
}
claim most for p { invariant x <= N; } // expect: proved
claim fib for q { invariant x <= 3 * K && y <= 3 * K; } // expect: proved
claim settles for p { forall i in 0..N - 1: eventually always x >= 1; } // expect: proved
