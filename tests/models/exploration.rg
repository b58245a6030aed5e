// Few states and no simple invariant, so the proofs are diagrams of the reachable states.
var v[2]: int = 1;
var left[2]: 0..255 = 4;
var scratch: -9..9;
var flip: bool;
var noise: 0..2;
var wide: 0..65535 = 1;
var x, r: int;
var divisor: 2..300;
var a, b: 0..255;

program sums { par {
  thread for t in 0..1 { while left[t] > 0 { v[t], left[t] := v[t] + v[1 - t], left[t] - 1; } }
  thread { scratch := flip ? -noise : noise; assert scratch < 3; }
} }
program wraps { while true { wide := (wide + 1) % 4096; } }
program remainder { r := x % divisor; }
program product { r := a * b; }

claim bounded for sums { rely changes(noise); invariant v[0] <= 55; deadlock_free; post v[0] + v[1] >= 14; } // expect: proved
claim grows for sums { invariant v[1] <= 55; guarantee v'[0] >= v[0]; terminates; } // expect: proved
claim too_tight for sums { invariant v[0] < 55; } // expect: refuted
claim deep for wraps { invariant wide != 0; } // expect: refuted
claim below for remainder { post 0 <= r && r < divisor; } // expect: proved
claim twelve for product { pre a == 3 && b == 4; post r == 12; } // expect: proved
