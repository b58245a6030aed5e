// Dining philosophers: all left-handed, or taking the lower-numbered fork first.
const N = 3;
var taken[N]: bool = false;

proc dine(first, second) {
  loop {
    await !taken[first] { taken[first] := true; }
    await !taken[second] { taken[second] := true; }
    taken[second] := false;
    taken[first] := false;
  }
}

program symmetric { par { thread for i in 0..N - 1 { dine(i, (i + 1) % N); } } }
program ordered { par { thread for i in 0..N - 2 { dine(i, i + 1); } thread { dine(0, N - 1); } } }

claim symmetric_runs for symmetric { deadlock_free; } // refuted
claim ordered_runs for ordered { deadlock_free; }
