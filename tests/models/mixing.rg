// Each bit operator, on negative values too, in a proof by a diagram.
var a: i8 = -3;
var b: i8 = 5;
var n: 0..2 = 0;

program mix {
  par {
    thread { loop { a := (((a << n) ^ b) & -8 | 1) as i8; } }
    thread { loop { b := (~b >> n) & 30; } }
    thread { loop { n := (n + 1) % 3; } }
  }
}

claim distinct for mix { invariant a != b; } // expect: proved
