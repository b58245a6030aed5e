// Each kind of statement and clause on the store-buffer machine.
enum Mode { Off, On }
struct Pair { low: 0..1, high: 0..1 }
var mode: Mode = Off;
var pair: Pair = Pair(0, 0);
var cells[2], at: 0..1 = 0;
var ready: bool = false;

// A struct is stored field by field, and an array cell by cell.
program whole { par {
  thread { pair := Pair(1, 1); cells := [1, 1]; }
  thread { assert cells[1] <= cells[0] && pair.high <= pair.low; }
} }
claim in_order for whole { memory tso; guarantee pair'.low >= pair.low; } // expect: proved
claim out_of_order for whole { memory pso; } // expect: refuted

// All indices and values are evaluated before the first store.
program early { par { thread w {
  var i: 0..1 = 0;
  i, at, cells[i] := 1, 1, 1 - i;
  mode := On;
  choose { when mode == On { } when mode != Off { at := 0; } else { assert false; } }
  var own = mode;
  while cells[i] == 0 { if own == On { break; } }
} } }
claim reads_its_own for early { // expect: proved
  memory pso;
  fairness weak;
  post cells[0] == 1 && cells[1] == 0 && w.own == On;
  terminates;
}

// The main thread has a buffer, which is empty when a `par` starts.
program handing_over {
  at := 1;
  par { thread for i in 0..1 { assert at == 1; cells[i] := 1; } }
  assert forall i in 0..1: cells[i] == 1;
  at := 0;
}
claim joined for handing_over { memory tso; post at == 0; deadlock_free; } // expect: proved

// The environment writes to memory, and cannot touch a buffer.
program shadowed { at := 1; ready := true; wait ready; var seen = at; }
claim overwritten for shadowed { // expect: refuted
  memory tso;
  rely changes(at);
  post main.seen == 1;
}
claim kept for shadowed { memory tso; rely changes(mode); eventually always at == 1; } // expect: proved

// `wait` is no fence, and `await` is one.
proc meet(fenced) { par { thread w for i in 0..1 {
  cells[i] := 1;
  if fenced { await true { } } else { wait true; }
  var missed = cells[1 - i] == 0;
} } }
program waiting { meet(false); }
program awaiting { meet(true); }
claim both_miss for waiting { memory tso; reachable w[0].missed && w[1].missed; } // expect: proved
claim fenced_miss for awaiting { memory tso; reachable w[0].missed && w[1].missed; } // expect: refuted

// Each misses the other's flag, and so neither wakes the other.
program sleeping { par { thread for i in 0..1 {
  cells[i] := 1;
  if cells[1 - i] == 0 { wait ready; } else { swap(ready, true); }
} } }
claim never_stuck for sleeping { memory sc; deadlock_free; terminates; } // expect: proved
claim stuck for sleeping { memory tso; deadlock_free; } // expect: refuted
claim endless for sleeping { memory pso; terminates; } // expect: refuted

// A race is one of the steps of threads, whatever is still in a buffer.
program publishing { par {
  thread { at := 1; ready := true; }
  thread { if ready && at == 1 { cas(at, 1, 0); } }
} }
claim published for publishing { memory pso; race_free at; } // expect: proved
claim flag_races for publishing { memory tso; race_free ready; } // expect: refuted
