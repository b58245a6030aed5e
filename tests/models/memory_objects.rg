// `linearizable` under each memory model.
var cell: 0..1 = 0;
var held: bool = false;

proc load(): 0..1 { return cell; }
proc store(v: 0..1) { cell := v; }
proc store_fenced(v: 0..1) { cell := v; fence; }

// A store that has returned may still be in its buffer.
program plain { par { thread { store(1); } thread { var seen = load(); } } }
program fenced { par { thread { store_fenced(1); } thread { var seen = load(); } } }
claim plain_sc for plain { memory sc; linearizable store as store, load as load; } // expect: proved
claim plain_tso for plain { memory tso; linearizable store as store, load as load; } // expect: refuted
claim fenced_tso for fenced { // expect: proved
  memory tso;
  linearizable store_fenced as store, load as load;
  terminates;
}
claim other_clause for fenced { // expect: refuted
  memory tso;
  linearizable store_fenced as store, load as load;
  post cell == 0;
}

// A plain store releases the lock.
proc flip_at_once(): 0..1 { cell := 1 - cell; return cell; }
proc flip(): 0..1 {
  await !held { held := true; }
  var new: 0..1 = 1 - cell;
  cell := new;
  held := false;
  return new;
}
program flipping { par { thread for i in 0..1 { var got = flip(); } } }
claim locked_tso for flipping { memory tso; linearizable flip as flip_at_once; } // expect: proved
claim locked_pso for flipping { memory pso; linearizable flip as flip_at_once; } // expect: refuted
