// Sums that are gathered one cell at a time.
const N = 3;

// A reader adds up counters that only grow.
var count[N]: int = 0;
var seen, least: int = 0;
var done: bool = false;
program sloppy { par {
  thread w for i in 0..N - 1 { loop { count[i] := count[i] + 1; } }
  thread reader { loop {
    done, seen, least := false, 0, (sum i in 0..N - 1: count[i]);
    for i in 0..N - 1 { seen := seen + count[i]; }
    done := true;
  } }
} }
claim between for sloppy { invariant done ==> least <= seen && seen <= (sum i in 0..N - 1: count[i]); } // expect: proved

// An auditor goes along the accounts. A transfer that crosses it corrects its total.
var balance[N]: int = 10;
var audited: 0..N = 0;
var total: int = 0;
program audit { par {
  thread teller for i in 0..N - 1 { loop { atomic { if balance[i] > 0 {
    balance[i], balance[(i + 1) % N] := balance[i] - 1, balance[(i + 1) % N] + 1;
    total := total - (i < audited ? 1 : 0) + ((i + 1) % N < audited ? 1 : 0);
  } } } }
  thread auditor { while audited < N { total, audited := total + balance[audited], audited + 1; } }
} }
claim balanced for audit { invariant audited == N ==> total == 10 * N; } // expect: proved
