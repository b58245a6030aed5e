// Sums, remainders and retries, for every number of threads.
param N >= 2;
var balance[N]: int = 1;
var total: int = 0;
var fork[N]: bool = false;

program transfers {
  par {
    thread for i in 0..N - 1 {
      loop {
        var to: 0..N - 1 = any;
        await balance[i] > 0 { balance[i] := balance[i] - 1; balance[to] := balance[to] + 1; }
      }
    }
  }
}

program adding { par { thread for i in 0..N - 1 { total := total + balance[i]; } } }

program retrying {
  par {
    thread for i in 0..N - 1 {
      loop {
        var seen: int = total;
        atomic { if total == seen { total := seen + 1; break; } }
      }
    }
  }
}

program table {
  par {
    thread w for i in 0..N - 1 {
      loop {
        await !fork[i] { fork[i] := true; }
        await !fork[(i + 1) % N] { fork[(i + 1) % N] := true; }
        region eating { skip; }
        fork[(i + 1) % N] := false;
        fork[i] := false;
      }
    }
  }
}

claim kept for transfers { invariant (sum i in 0..N - 1: balance[i]) == N; } // expect: proved
claim even for transfers { invariant balance[0] <= 3; } // expect: refuted
claim added for adding { post total == N; } // expect: proved
claim counted for retrying { post total == N; terminates; } // expect: proved
claim apart for table { // expect: proved
  invariant forall i in 0..N - 2: !(w[i].eating && w[i + 1].eating);
}
