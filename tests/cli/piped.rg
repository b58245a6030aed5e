// Steps that are merged on conditions: those on queues, beside a handover and a watcher.
const N = 4;
struct Ballot { final: bool, best: 0..N }
var ring[N]: queue<Ballot, 2>;
var rank[N]: 0..N = 0;
var waiting[N]: bool = false;
var got[N]: Ballot = Ballot(false, 0);
var winners: 0..N = 0;

// Each member passes on the ranks above its own. The one whose rank comes back tells the others.
proc member(me) {
  wait rank[me] > 0;
  send ring[(me + 1) % N], Ballot(false, rank[me]);
  while !got[me].final {
    waiting[me] := true;
    await len(ring[me]) > 0 { recv ring[me], got[me]; waiting[me] := false; }
    if got[me].best > rank[me] {
      send ring[(me + 1) % N], got[me];
    } else if got[me].best == rank[me] && !got[me].final {
      winners := winners + 1;
      send ring[(me + 1) % N], Ballot(true, rank[me]);
    }
  }
}

proc deal() {
  var shift: 0..N - 1 = 0;
  shift := any;
  atomic { for i in 0..N - 1 { rank[i] := (3 * i + shift) % N + 1; } }
}

program election { par {
  thread { deal(); }
  thread for i in 0..N - 1 { member(i); }
} }

program watched { par {
  thread { deal(); }
  thread for i in 0..N - 1 { member(i); }
  thread { loop { wait forall i in 0..N - 1: !waiting[i]; } }
} }

// Nothing stops these two, so one step of each cycle is kept after all.
var tube: queue<0..2, 1>;
var last: 0..2 = 0;
program endless { par {
  thread { var n: 0..2 = 0; loop { send tube, n; n := (n + 1) % 3; } }
  thread { var n: 0..2 = 0; loop { recv tube, last; assert last == n; n := (n + 1) % 3; } }
} }

// The sends keep their order, and only the receives are merged.
var total: 0..6 = 0;
program clients { par {
  thread for i in 1..2 { send tube, i; send tube, i; }
  thread { for i in 0..3 { recv tube, last; total := total + last; } }
} }

claim elects for election { fairness weak; terminates; post winners == 1; }
claim rests for watched { deadlock_free; invariant winners <= 1; }
claim orderly for endless { deadlock_free; }
claim served for clients { post total == 6; deadlock_free; }
