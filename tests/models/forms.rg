// Each of the derived forms, with a claim that holds and one that does not.
const N = 2;
enum Side { Left, Right }
type Small = 0..3;
struct Slot { full: bool, value: Small }
def other(s) = s == Left ? Right : Left;

var grid[N][3]: Small = [[0, 1, 2], [3, 2, 1]];
var box[Side]: Slot = Slot(false, 0);
var row: 0..N - 1;
var column: 0..2;
var line: queue<Slot, 2>;
var total: int = 0;

proc doubled(v: Small): 0..6 {
  if v == 0 { return 0; }
  return 2 * v;
}

program rows {
  grid[row][column] := grid[1 - row][2 - column];
  grid[0][column] := grid[row][1];
}
claim rows_stay_small for rows { post grid[1][1] <= 2; } // expect: proved
claim rows_stay for rows { post grid[1][0] == 3; } // expect: refuted

program sides { par { thread w for s in Side {
  var mine: Small = any in 1..2;
  region busy { box[other(s)] := Slot(true, mine); }
} } }
claim sides_fill for sides { // expect: proved
  forall s in Side: post box[s].full && box[s].value == w[other(s)].mine;
  guarantee keeps(grid);
  terminates;
}
claim sides_exclude for sides { invariant !(w[Left].busy && w[Right].busy); } // expect: refuted

program pipe { par {
  thread { loop { choose {
    when true { send line, Slot(true, 1); }
    when len(line) == 0 { send line, Slot(true, 2); }
    when total > 0 { break; }
  } } }
  thread { loop {
    recv line, box[Left];
    atomic choose { when box[Left].value == 2 { total := 1; } else { skip; } }
  } }
} }
claim pipe_is_full for pipe { invariant len(line) > 0 ==> head(line).full; } // expect: proved
claim pipe_counts for pipe { eventually total == 1; } // expect: refuted

program search {
  for k in 0..column {
    if grid[row][k] == 2 { continue; }
    var twice: 0..6 = doubled(grid[row][k]);
    total := total + twice;
  }
}
claim search_sums for search { post total <= 8; terminates; } // expect: proved
claim search_finds for search { post total > 0; } // expect: refuted
