// Nested indices cost time in proportion to their number.
var a[3]: 0..2 = [1, 2, 0];
var g[2][2]: 0..1 = [[1, 0], [0, 1]];
var x: 0..2;

def thrice(i) = a[a[a[i]]];
def nine(i) = thrice(thrice(thrice(i)));
program chase { x := thrice(nine(x)); a[0] := a[0]; }
claim around for chase { post x == old(x); terminates; } // expect: proved
claim moved for chase { post x != old(x); } // expect: refuted
program test { if nine(0) == 0 { x := g[g[g[x % 2][0]][0]][x % 2]; } }
claim small for test { post x <= 1; invariant nine(1) == 1; } // expect: proved
