// Callers of procs that have a spec and a body: from the spec where that is enough.
var a[2]: 0..3 = 0;
var x: 0..3 = 0;

proc fill(i) spec { rely keeps(a[i]); guarantee changes(a[i]); post a[i] >= 2; terminates; } { // expect: proved
  a[i] := 0;
  while a[i] < 2 { a[i] := a[i] + 1; }
}
proc wrong() spec { post x == 2; } { x := 1; } // expect: refuted
proc both() { fill(0); fill(1); }

program apart { par { thread for i in 0..1 { fill(i); } thread { x := 1; } } }
program repeated { for k in 0..1 { both(); } }
program clashing { par { thread for i in 0..1 { fill(0); } } }
program misled { wrong(); }

claim from_the_spec for apart { post a[0] + a[1] >= 4 && x == 1; terminates; } // expect: proved
claim nested for repeated { post a[0] >= 2; guarantee keeps(x); } // expect: proved
claim from_the_body for apart { post a[0] == 2; } // expect: proved
claim rely_is_no_fault for clashing { post a[0] >= 2; } // expect: proved
claim not_from_a_false_spec for misled { post x == 2; } // expect: refuted
