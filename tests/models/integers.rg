// Unbounded integers: remainders, rankings in phases, relies, and bugs that lie deep.
var x, y, z, n, i, s: int;
var done: bool = false;
var a[4]: 0..3 = 0;
var k: 0..3;
program evens { x := 0; while i < n { x := x + 2; i := i + 1; } }
claim even for evens { post x % 2 == 0; } // expect: proved
claim not_seven for evens { post x != 7; } // expect: proved
claim double for evens { pre i == 0 && n >= 0; post x == 2 * n; } // expect: proved
program halve { while x > 1 { x := x / 2; } }
claim halves for halve { pre x >= 1; post x == 1; terminates; } // expect: proved
program gcd { while x != y { if x > y { x := x - y; } else { y := y - x; } } }
claim gcd_ends for gcd { pre x > 0 && y > 0; terminates; post x > 0; } // expect: proved
claim gcd_bad for gcd { pre x >= 0 && y > 0; terminates; } // expect: refuted
program phases { while x > 0 { x := x + y; y := y - 1; } }
claim ph for phases { terminates; } // expect: proved
program updown { while x > 0 { x := x + 1; x := x - 2; } }
claim ud for updown { terminates; } // expect: proved
program far { x := 0; while x < 500 { x := x + 1; } assert x != 500; }
claim far_bug for far { } // expect: refuted
program far2 { x := 0; y := 0; while x < 1000 { x := x + 1; if x > 500 { y := y + 1; } } }
claim far_ok for far2 { post y == 500; } // expect: proved
program three { par { thread for j in 1..3 { x := x + j; } } }
claim six for three { post x == old(x) + 6; } // expect: proved
program cas { par { thread { y := x; while !done { atomic { if x == y { x := y + 1; done := true; } else { y := x; } } } } thread { x := x + 1; } } }
claim cas_ok for cas { post x == old(x) + 2; terminates; } // expect: proved
program lexi { while x > 0 { if y > 0 { y := y - 1; } else { x := x - 1; y := z; } } }
claim lx for lexi { rely changes(z); terminates; } // expect: proved
program sumloop { par { thread { while i < n { atomic { i := i + 1; s := s + 3; } } } thread { while i < n { atomic { i := i + 1; s := s + 3; } } } } }
claim sl for sumloop { pre i == 0 && s == 0 && n > 0; post s == 3 * i && s >= 3 * n; terminates; } // expect: proved
program ring { while true { a[k] := (a[k] + 1) % 4; k := (k + 1) % 4; x := x + a[k]; } }
claim rg for ring { guarantee x' >= x; } // expect: proved
claim rg2 for ring { leadsto k == 0 ~> k == 3; eventually a[1] == 2; } // expect: proved
program drift { while x != 0 { x := x + 1; } }
claim dr for drift { pre x < 0; terminates; } // expect: proved
program env { wait x >= 10; y := x; }
claim e1 for env { rely changes(x) && x' >= x; post y >= 10; } // expect: proved
claim e2 for env { rely changes(x) && x' >= x - 1; post y >= 10; } // expect: refuted
claim e3 for env { rely changes(x) && x' >= x; terminates; } // expect: refuted
program mod3 { par { thread { while true { x := x + 3; } } thread { while true { x := x - 6; } } } }
claim m3 for mod3 { pre x == 1; invariant x != 0 && x != 5; } // expect: proved
program neg { y := x / -3; z := x % -3; }
claim ng for neg { post x == -3 * y + z && z <= 0 && z > -3; } // expect: proved
program swapdown { while x > 0 && y > 0 { x, y := y - 1, x; } }
claim sw for swapdown { terminates; } // expect: proved
program grow { while x < 100000 { x := x + 1; } }
claim gr for grow { pre x == 0; eventually x == 100000; } // expect: proved
var found[4]: int;
program first_positive {
  x := 0; y := 1; z := 4;
  par {
    thread { while x < z && x < 4 { if found[x] > 0 { z := x < z ? x : z; } else { x := x + 2; } } }
    thread { while y < z && y < 4 { if found[y] > 0 { z := y < z ? y : z; } else { y := y + 2; } } }
  }
}
claim least for first_positive { post (z == 4 || found[z] > 0) && forall l in 0..3: l < z ==> found[l] <= 0; } // expect: proved
program by_seven { i := 0; y := x; while y >= 7 { y := y - 7; i := i + 1; } }
claim divides for by_seven { pre x >= 0; post i == x / 7 && y == x % 7; } // expect: proved
