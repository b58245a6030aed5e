// Each way in which a listing merges steps, with sets and with each form of `choose`.
var a[3]: 0..3 = 0;
var noise[2]: 0..1 = 0;
var go: bool = false;
var seen: set<int> = {};
var n: 0..4 = 0;
var at: 0..2 = 0;

program picks { par {
  thread { go := true; }
  thread w for i in 0..1 { wait go; loop {
    var j: 0..2 = 0;
    choose {
      when a[j] == 0 { a[i] := 1; seen := seen + {i, -3}; }
      when a[i] == 1 { j := j + 1; if a[j] > 0 { a[i] := 0; seen := seen - {i}; } }
      when true { atomic { if j == 0 { j := 1; } a[j] := 2; } }
    }
  } }
} }

program counts { par { thread for i in 0..1 {
  var k: 0..3 = 0;
  while k < 2 { k := k + 1; }
  k := 0;
  n := n + 1;
} } }

program listens { par { thread for i in 0..1 { loop {
  var k: 0..3 = 0;
  k := noise[0];
  a[i] := k;
  atomic choose {
    when n < 2 && a[i] == 0 { n := n + 1; }
    when noise[1] == 1 { k := 2; }
    when k == 1 { }
    else { k := 3; }
  }
  if k == 2 { k := 0; }
} } } }

// The wait is a latch. The test before it is none, and a thread that took it for one would not see 3.
program meets { par {
  thread { if at == 0 { n := 1; } else { n := 3; } wait at != 0; n := n + 1; }
  thread { at := any; if at == 0 { at := 1; } }
  thread { var j: 0..9 = 0; atomic { for i in 0..7 { if a[0] + i == 2 { break; } j := j + 1; } } a[1] := j % 2; }
} }

claim sets for picks {
  invariant seen <= {0, 1, -3} && !(2 in seen) && seen != {5};
  deadlock_free;
  leadsto true ~> go;
}
claim minimal for counts { fairness minimal; terminates; post n == 2 + old(n); eventually always n == 2; }
claim strong for counts { fairness strong; eventually n == 2; }
claim disturbed for listens { rely changes(noise); guarantee n' >= n; guarantee n == 2 ==> n' == 2; invariant n <= 2; }
claim latched for meets { fairness minimal; terminates; post n == 2 || n == 4; deadlock_free; }
claim restricted for counts {
  rely changes(at, go, noise) && at' != 2 && (at' == 2 || at' == 1) && noise'[0] == 1 && go' && a'[0] != 3;
  invariant n <= 2 && at < 2;
}
claim related for counts {
  rely changes(at, seen) && at' >= at && at' <= n && seen' == seen + {1} && (go || n' == n);
  invariant at <= n && !(2 in seen);
}
