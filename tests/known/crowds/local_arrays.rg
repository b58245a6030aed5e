// Each thread has short arrays of its own.
param N >= 1;
var seq, a, b: int = 0;
program p { par {
  thread wr { loop { var v: int = 0; v := any; seq := seq + 1; a := v; b := v; seq := seq + 1; } }
  thread rd for i in 0..N - 1 { loop {
    var copy[2]: int = 0;
    var s: int = seq;
    if s % 2 == 0 { copy[0] := a; copy[1] := b; if seq == s { assert copy[0] == copy[1]; } }
  } }
} }
program q {
  par {
    thread t for i in 1..N {
      var m[3]: 0..5 = 0;
      var f[2]: bool = true;
      for j in 0..2 { m[j] := j + 1; }
      var k: 0..2 = 0;
      k := any;
      f[0], f[1] := f[1], false;
      assert m[k] > 0 && f[0];
    }
  }
}
claim consistent for p { } // expect: proved
claim filled for q { post forall i in 1..N: t[i].m[2] == 3; } // expect: proved
