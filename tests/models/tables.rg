// Refinement between programs over arrays of several dimensions.
struct Slot { full: bool, value: 0..1 }
var grid[2][3]: 0..1 = 0;
var cube[2][2][2]: bool = false;
var slot[2][2]: Slot = Slot(false, 0);
var k: 0..1;

program direct { grid[k][2] := 1; cube[1][k][0] := true; slot[k][1].full := true; }
program roundabout { grid[k][2] := 2 - 1; cube[1][k][0] := k < 2; slot[k][1].full := true; }
claim one_way: roundabout refines direct; // expect: proved
claim both_ways: roundabout equivalent direct; // expect: proved
