// Three loops multiply by adding, and each counts its rounds in a step of its own.
var a, b, c: int;
var total[3], rounds[3]: int = 0;

program areas { par {
  thread { while rounds[0] < a + b { total[0] := total[0] + c; rounds[0] := rounds[0] + 1; } }
  thread { while rounds[1] < a { total[1] := total[1] + c; rounds[1] := rounds[1] + 1; } }
  thread { while rounds[2] < b { total[2] := total[2] + c; rounds[2] := rounds[2] + 1; } }
} }

claim distributes for areas { pre a >= 0 && b >= 0; post total[0] == total[1] + total[2]; } // expect: proved
claim not_if_negative for areas { pre a >= 0; post total[0] == total[1] + total[2]; } // expect: refuted
