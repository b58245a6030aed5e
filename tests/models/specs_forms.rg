// Each way to call a proc without a body, and each clause that a claim about its caller can have.
const N = 2;
enum Side { Left, Right }
var a[N]: 0..3 = 0;
var done: bool = false;
var side: Side = Left;

proc bump(i) spec {
  pre a[i] < 3;
  rely keeps(a[i]);
  guarantee changes(a[i]) && a'[i] >= a[i] && a'[i] <= a[i] + 1;
  post a[i] == old(a[i]) + 1;
  terminates;
};
proc put(i, v: 0..3) spec {
  rely keeps(a[i]); guarantee changes(a[i]); post a[i] == old(v); terminates;
};
proc turn(to, mark) spec { guarantee changes(side, done); post side == to && done == mark; };
proc idle() spec { rely true; guarantee changes(); };
proc all() spec {
  guarantee changes(a); forall k in 0..N - 1: post a[k] == 3 - old(a[k]); terminates;
};

proc through(i) { bump(N - 1 - i); }
block finish { done := true; }

program nested { par { thread for i in 0..N - 1 { through(i); } } jump finish; }
program looping { for k in 0..N - 1 { bump(k); } all(); }
program passing {
  par { thread w for i in 0..N - 1 { var t: 0..3 = any in 1..2; put(i, t); assert a[i] == t; } }
}
program turning { turn(Right, true); if done { turn(Left, false); } }
program beside { par { thread { idle(); } thread { wait a[0] == 0; done := true; } } }

claim each_once for nested { // expect: proved
  forall i in 0..N - 1: guarantee a'[i] >= a[i];
  post a[0] == 1 && a[1] == 1;
  deadlock_free;
  eventually always done;
}
claim in_turn for looping { post a[0] == 2 && a[1] == 2; terminates; fairness weak; } // expect: proved
claim passed for passing { // expect: proved
  rely changes(done);
  forall i in 0..N - 1: leadsto w[i].t == 1 ~> a[i] == 1;
}
claim turned for turning { post side == Left && !done; } // expect: proved
claim others_go_on for beside { eventually done; invariant a[0] == 0; } // expect: proved
claim may_block for beside { deadlock_free; } // expect: refuted
claim may_not_return for beside { terminates; } // expect: refuted
claim no_rely for turning { rely changes(a); } // expect: refuted

proc twice(i) spec { pre a[i] < 2; rely keeps(a[i]); guarantee changes(a[i]); post a[i] == old(a[i]) + 2; } { // expect: proved
  bump(i);
  bump(i);
}
proc store(i, v: 0..3) spec { post a[i] == v; terminates; } { a[i] := v; } // expect: proved
proc first(i) spec { post a[0] == 0; } { a[i] := 0; } // expect: refuted
program with_bodies { twice(1); for k in 0..N - 1 { store(k, 1); first(k); } }
