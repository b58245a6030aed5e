// Specs on each kind of data, and calls in threads of threads.
struct Slot { full: bool, value: 0..2 }
var slot: Slot;
var grid[2][2]: bool = false;
var q: queue<0..1, 2>;
var n: int = 0;
var at: 0..1;
var seen: set<int> = {};

proc copy() spec {
  guarantee changes(slot); post slot.value == old(slot.value) && slot.full; terminates;
};
proc flip(i, j) spec {
  rely keeps(grid[i][j]);
  guarantee changes(grid[i][j]);
  post grid[i][j] != old(grid[i][j]);
};
proc corner() spec { guarantee changes(grid); post grid[at][0] == old(!grid[at][0]); };
proc push() spec { pre len(q) < 2; guarantee changes(q); post len(q) == old(len(q)) + 1; };
proc grow(by) spec {
  rely n' >= n; guarantee changes(n) && n' >= n; post n >= old(n) + by; terminates;
};
proc note(some) spec { guarantee changes(seen); post seen == old(seen) + some; };
proc anything() spec { };

program structs { copy(); }
program nested { par { thread for i in 0..1 { par { thread for j in 1..1 { flip(i, j); } } } } }
program computed { corner(); }
program queued { push(); while len(q) < 2 { push(); } }
program growing { par { thread { grow(2); } thread { grow(-1); } } }
program noting { note({1, 2}); }
program never { for k in 1..0 { anything(); } }
program early { loop { if slot.full { break; } copy(); } }

claim of_structs for structs { post slot.full && slot.value == old(slot.value); } // expect: proved
claim of_threads for nested { post grid[0][1] && grid[1][1]; invariant !grid[0][0]; } // expect: proved
claim of_indices for computed { post grid[at][0]; } // expect: proved
claim of_queues for queued { post len(q) == 2; } // expect: proved
claim of_integers for growing { post n >= 2; terminates; } // expect: proved
claim of_sets for noting { post seen == {1, 2}; } // expect: proved
claim of_no_call for never { invariant n == 0; } // expect: proved
claim of_exits for early { terminates; } // expect: proved
