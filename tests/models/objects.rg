// The forms of `linearizable` and `implements`.
enum Answer { Taken, Empty }
struct Reply { answer: Answer, value: 0..2 }
var slot: 0..2 = 0;
var other: 0..2 = 0;
var ready: bool = false;

// A struct and an enum as a result, and a specification that blocks.
proc put(v: 1..2) { await slot == 0 { slot := v; } }
proc atomic_put(v: 1..2) { wait slot == 0; slot := v; }
proc take(): Reply { var v = swap(slot, 0); return Reply(v == 0 ? Empty : Taken, v); }
proc take_slowly(): Reply { var v = slot; slot := 0; return Reply(v == 0 ? Empty : Taken, v); }
program box { par { thread { put(1); put(2); } thread for i in 0..1 { take(); } } }
program leaky { par { thread { put(1); } thread for i in 0..1 { take_slowly(); } } }
claim one_each for box { linearizable put as atomic_put, take as take_slowly; } // expect: proved
claim twice for leaky { linearizable put as atomic_put, take_slowly as take_slowly; } // expect: refuted

// A place by reference, and a constant argument.
proc add(ref cell: 0..2, amount): 0..2 { loop { var seen = cell; if cas(cell, seen, (seen + amount) % 3) { return seen; } } }
proc atomic_add(ref cell: 0..2, amount): 0..2 { var seen = cell; cell := (seen + amount) % 3; return seen; }
program adding { par { thread for i in 1..2 { add(slot, i); add(other, 1); } } }
claim both_cells for adding { linearizable add as atomic_add; post other == 2; terminates; } // expect: proved
claim other_clause for adding { linearizable add as atomic_add; post other == 1; } // expect: refuted

// The environment writes to the program's state, and not to the specification's.
proc get(): 0..2 { return slot; }
program reading { loop { get(); } }
claim undisturbed for reading { rely changes(other); linearizable get as get; } // expect: proved
claim disturbed for reading { rely changes(slot); linearizable get as get; } // expect: refuted

// A specification that chooses.
proc guess(): 0..2 { var v: 0..2 = 0; v := any in 0..1; return v; }
program guessing { par { thread { slot := 1; } thread { get(); } } }
program surprising { par { thread { slot := 2; } thread { get(); } } }
claim allowed for guessing { linearizable get as guess; } // expect: proved
claim not_allowed for surprising { linearizable get as guess; } // expect: refuted

// Claims are carried along `implements`.
program whole { slot := 1; slot := 2; }
program careful { ready := true; other := 1; if ready { other := 2; } }
program stuck { wait ready; }
claim counts for whole { invariant slot <= 2 && !ready; post slot == 2; } // expect: proved
claim follows: careful implements whole via right.slot == left.other; // expect: proved
claim carried for careful { post other == 2; transfer counts by follows; } // expect: proved
claim need_not_end: stuck implements whole; // expect: proved
claim must_follow: whole implements stuck; // expect: refuted
