// In a spec, a parameter stands for the argument.
struct Pair { a: 0..1, b: 0..1 }
var x: 0..3 = 0;

proc drain(v: 0..2) spec { post x == v; terminates; } { // expect: proved
  x := 0;
  while v > 0 {
    x, v := x + 1, v - 1;
  }
}
proc forgets(v: 0..2) spec { post x == v; } { v := 0; x := 0; } // expect: refuted
proc bounded(v: 0..2) spec { guarantee x' <= v; } { v := 2; x := v; } // expect: refuted
proc trusting(v: 0..2) spec { pre x <= v; rely x' <= v; post x == 0; } { // expect: refuted
  v := 0;
  x := 0;
  skip;
}
proc swaps(p: Pair) spec { post x == p.a; } { p := Pair(p.b, p.a); x := p.b; } // expect: proved

// A queue of another type gets empty slots of its own type.
var narrow: queue<1..2, 2>;
var wide: queue<0..2, 2>;
program copies { narrow := wide; send wide, 2; narrow := wide; wide := narrow; }
claim fits for copies { post len(narrow) == 1 && head(narrow) == 2; } // expect: proved
program back { wide := narrow; }
claim nothing_changes for back { guarantee keeps(wide); } // expect: proved
program zero { send wide, 0; narrow := wide; }
claim too_small for zero { } // expect: refuted

// With its suffix, this name is a command of Isabelle.
proc export() spec { guarantee changes(x); post x == 1; };
program exporting { export(); }
claim exported for exporting { post x == 1; } // expect: proved
