// Liveness for every number of threads.
param N >= 2;
var token: 0..N - 1 = 0;
var locked: bool = false;
var next, serving: int = 0;

program ring {
  par {
    thread w for i in 0..N - 1 {
      loop { wait token == i; region cs { skip; } token := (i + 1) % N; }
    }
  }
}

proc enter() {
  var won: bool = false;
  while !won { won, locked := !locked, true; }
}

program spinning {
  par { thread w for i in 0..N - 1 { loop { enter(); region cs { skip; } locked := false; } } }
}

program once { par { thread for i in 0..N - 1 { enter(); locked := false; } } }

program tickets {
  par {
    thread w for i in 0..N - 1 {
      loop {
        var mine: int = 0;
        region waiting { mine, next := next, next + 1; wait serving == mine; }
        region cs { skip; }
        serving := serving + 1;
      }
    }
  }
}

claim turns for ring { always eventually w[0].cs; } // expect: proved
claim first for ring { forall i in 0..N - 1: eventually w[i].cs; } // expect: proved
claim someone for spinning { always eventually exists i in 0..N - 1: w[i].cs; } // expect: proved
claim starves for spinning { always eventually w[0].cs; } // expect: refuted
claim ends for once { terminates; } // expect: proved
claim served for tickets { // expect: proved
  forall i in 0..N - 1: leadsto w[i].waiting ~> w[i].cs;
}
