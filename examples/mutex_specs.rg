// The report's case study: Peterson's lock around two critical sections of which only a spec is
// known. The theorem holds for all code that meets the spec. Here each section adds its thread's
// number to a set, in as many steps as it likes, and may take the set apart on the way.
var flag[2]: bool = false;
var turn: 0..1;
var shared: set<int>;

proc add(i) spec {
  rely keeps(shared);
  guarantee changes(shared);
  post shared == old(shared) + {i};
  terminates;
};

program mutex {
  par {
    thread t for i in 0..1 {
      flag[i] := true;
      turn := 1 - i;
      while flag[1 - i] && turn != i { skip; }
      add(i);
      flag[i] := false;
    }
  }
}

/// Neither section disturbs the other, and both finish.
claim both_add for mutex { post shared == old(shared) + {0, 1}; terminates; }
