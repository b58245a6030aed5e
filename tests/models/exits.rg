// Loops that are left early, inside one step.
const N = 7;

var n: 0..N = 2;
var x: 0..N + 1 = 0;
program counted { atomic { for i in 0..n { if i == 1 { break; } x := x + 1; } } }
claim stops for counted { post x == 1; } // expect: proved

// Each thread takes the first free slot.
var used[N]: bool;
proc take(): -1..N - 1 {
  for i in 0..N - 1 { if !used[i] { used[i] := true; return i; } }
  return -1;
}
var slot[2]: -1..N - 1 = -1;
program slots { par { thread w for t in 0..1 { atomic { slot[t] := take(); } } } }
claim apart for slots { post slot[0] != slot[1] || slot[0] == -1; terminates; } // expect: proved
claim always_one for slots { post slot[0] >= 0; } // expect: refuted

// A search in unbounded data, from a start that is not known.
var a[4]: int;
var key: int;
var from: 0..3;
var found: -1..3 = -1;
program search {
  atomic { for i in from..3 { if a[i] != key { continue; } found := i; break; } }
}
claim finds for search { post found >= 0 ==> a[found] == key && from <= found; } // expect: proved
