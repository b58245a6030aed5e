// The facts of this proof negate a negative numeral.
var given, mirrored: int;
program mirror { mirrored := 0 - given; }
claim opposite_signs for mirror { post (given < 0 ? -1 : given > 0 ? 1 : 0) == -(mirrored < 0 ? -1 : mirrored > 0 ? 1 : 0); } // expect: proved
