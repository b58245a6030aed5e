// Operations that take effect at a fixed statement, for any number of callers.
param N >= 1;
var n, top: int = 0; var held, bit: bool = false;
proc atomic_add(d: int): int { var t: int = n; n := t + d; return t; }
proc add(d: int): int {
  await !held { held := true; } var t: int = n; n := t + d; held := false; return t;
}
proc atomic_get(): int { return n; }
proc get(): int { return n; }
proc racy(d: int): int { var t: int = n; n := t + d; return t; }
proc atomic_raise(v: int) { if top < v { top := v; } }
proc raise(v: int) {
  loop { var t: int = top; if t >= v { return; } atomic { if top == t { top := v; return; } } }
}
proc atomic_take(): bool { var was: bool = bit; bit := true; return !was; }
proc take(): bool {
  if bit { return false; } var was: bool = false; was, bit := bit, true; return !was;
}
program locked {
  par { thread w for i in 0..N - 1 { loop { add(i); } } thread r { loop { get(); } } }
}
program broken { par { thread w for i in 0..N - 1 { racy(1); } } }
program maxima { par { thread w for i in 1..N { raise(i); take(); } } }
claim lock for locked { linearizable add as atomic_add, get as atomic_get; } // expect: proved
claim race for broken { linearizable racy as atomic_add; } // expect: refuted
claim most for maxima { linearizable raise as atomic_raise, take as atomic_take; invariant top <= N; } // expect: proved
