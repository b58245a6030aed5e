// A reader-writer lock in one word keeps its data free of races.
param N >= 1;
var state, data: int = 0;
program p { par {
  thread r for i in 0..N - 1 {
    loop { await state >= 0 { state := state + 1; } var v: int = data; state := state - 1; }
  }
  thread w { loop { await state == 0 { state := -1; } data := 1; state := 0; } } } }
claim free for p { race_free data; } // expect: proved
