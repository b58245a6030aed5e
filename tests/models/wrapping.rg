// Counters that wrap so late that no sample of the states gets there.

var up, down, around: int = 0;
var word: 0..4294967295 = 0;

program rising { loop { up := up < 5000000 ? up + 1 : 0; } }
program falling { loop { atomic { if down > -5000000 { down := down - 1; } else { down := 0; } } } }
program modular { loop { around := (around + 1) % 5000000; } }
program unsigned { loop { word := (word + 1) % 4294967296; } }

claim rises for rising { always eventually up == 0; } // expect: proved
claim falls for falling { always eventually down == 0; } // expect: proved
claim turns for modular { always eventually around == 0; } // expect: proved
claim overflows for unsigned { always eventually word == 0; } // expect: proved
