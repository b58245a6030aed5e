// Refinement and transfer between programs with choices, locals and queues.
var x: 0..3 = 0;
var noise: bool;
var line: queue<0..3, 1>;

program picks { par { thread w { var t: 0..3 = any in 1..2; send line, t; } thread { recv line, x; } } }
program copy { par { thread w { var t: 0..3 = any in 1..2; send line, t + 0; } thread { recv line, x; } } }
claim same: copy equivalent picks; // expect: proved
claim small for picks { rely changes(noise); post x <= 2; deadlock_free; } // expect: proved
claim carried for copy { rely changes(noise); post x < 3; deadlock_free; transfer small by same; } // expect: proved

program some { x := any in 1..2; }
program one { x := 1; }
claim positive: some refines one via (left.x > 0) == (right.x > 0); // expect: proved
claim exact: some refines one; // expect: refuted
claim angelic: one refines some; // expect: unknown
