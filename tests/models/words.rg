// Facts about all values of a word, each of which needs another law of the bit operators.
var a, b, c: u32;
var s, t: i16;
var n: 0..31;
var wide: u64;
var small: 0..7 = 5;

program fields { a := a & ~0xff00 | (b & 0xff) << 8; }
claim field_is_set for fields { post a >> 8 & 0xff == b % 256 && a & 0xff == old(a) & 0xff; } // expect: proved

program stores { c := a | b; c := a ^ b; c := a & b; }
claim unsigned_fits for stores { post c <= a && c <= b; } // expect: proved

program signed { s, t := s ^ t, s & t; }
claim signed_fits for signed { } // expect: proved

program exchange { atomic { a := a ^ b; b := a ^ b; a := a ^ b; } }
claim exchanged for exchange { post a == old(b) && b == old(a); } // expect: proved

program shifting { c := 1 << n; }
claim some_bit for shifting { post c > 0; } // expect: proved

program packing { wide := a << 32 | b; }
claim unpacked for packing { post wide as u32 == b && wide >> 32 == a; } // expect: proved

program losing { c := a << 1; }
claim top_bit_is_lost for losing { } // expect: refuted

program too_far { c := 0 << n + 100; }
claim count_faults for too_far { } // expect: refuted

program stirring { loop { small := (small << 1 ^ small >> 2 & 1) & 7 | 1 & small; } }
claim never_zero for stirring { invariant small != 0; } // expect: proved
