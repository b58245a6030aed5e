// The environment may set `dial`, `coin` and `wind` to any value at any time, so no key holds them.
var dial: -1..2 = 0;
var coin: bool;
var wind[2]: 0..2;
var level: 0..2 = 0;
var lamp[3]: 0..1 = 0;
var done: bool = false;

program reads { par {
  thread { loop {
    await dial == level && wind[0] > 0 { level := wind[level % 2]; }
    if coin { lamp[wind[1]] := 1; }
  } }
  thread { var k: 0..2 = 0; loop { k := k == 2 ? 0 : k + 1; atomic { if level == 2 { lamp[k] := wind[k % 2] / 2; } } } }
} }

// Each conditional reads what the one before has written.
program steers {
  while !done { atomic {
    for k in 0..3 { if lamp[wind[0]] == 1 { wind[0] := (wind[0] + 1) % 3; } }
    lamp[wind[0]], dial := 1, level;
    done := forall k in 0..2: lamp[k] == 1;
  } }
}

claim safe for reads { rely changes(dial, coin, wind); invariant !done && level < 3; }
claim ends for steers {
  rely changes(dial, wind, level) && level' >= level;
  fairness weak;
  terminates;
  deadlock_free;
  guarantee forall k in 0..2: lamp'[k] >= lamp[k];
  post lamp[1] == 1;
}
claim told for steers { rely changes(wind, coin); guarantee lamp'[0] + lamp'[1] + lamp'[2] > 0 || done'; }
