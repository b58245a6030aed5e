// Dekker's algorithm.
var wants[2]: bool = false;
var turn: 0..1;

program dekker { par { thread w for i in 0..1 { loop {
  wants[i] := true;
  while wants[1 - i] {
    if turn == i { continue; }
    wants[i] := false;
    while turn != i { skip; }
    wants[i] := true;
  }
  region critical { skip; }
  turn := 1 - i;
  wants[i] := false;
} } } }

claim exclusion for dekker { invariant !(w[0].critical && w[1].critical); }
claim one_at_a_time for dekker { guarantee keeps(wants[0]) || keeps(wants[1]); }
claim turn_is_fixed for dekker { guarantee keeps(turn); } // refuted
