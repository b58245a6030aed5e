// Peterson's lock on a real processor, and the fences that it needs there.
type Side = 0..1;
var flag[Side]: bool = false;
var turn: Side = 0;

proc worker(i, fences) {
  loop {
    region waiting {
      flag[i] := true;
      if fences >= 2 { fence; } // Under PSO, the turn could reach memory before the flag.
      turn := 1 - i;
      if fences >= 1 { fence; } // Under TSO, the reads could come before both stores.
      while flag[1 - i] && turn != i { skip; }
    }
    region critical { skip; }
    flag[i] := false;
  }
}

program bare { par { thread w for i in Side { worker(i, 0); } } }
program one_fence { par { thread w for i in Side { worker(i, 1); } } }
program two_fences { par { thread w for i in Side { worker(i, 2); } } }

def apart = !(w[0].critical && w[1].critical);

claim bare_sc for bare { memory sc; invariant apart; }
claim bare_tso for bare { memory tso; invariant apart; } // refuted
claim one_fence_tso for one_fence {
  memory tso;
  invariant apart;
  forall i in Side: leadsto w[i].waiting ~> w[i].critical;
}
claim one_fence_pso for one_fence { memory pso; invariant apart; } // refuted
claim two_fences_pso for two_fences { memory pso; invariant apart; }
