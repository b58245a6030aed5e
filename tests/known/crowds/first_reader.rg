// Readers and writers. The first reader takes the room for all, and the last one gives it back.
param R >= 1; param W >= 1;
var guard, room: bool = false; var readers: int = 0;
program p { par {
  thread r for i in 0..R - 1 { loop {
    await !guard { guard := true; }
    readers := readers + 1;
    if readers == 1 { await !room { room := true; } }
    guard := false;
    region reading { skip; }
    await !guard { guard := true; }
    readers := readers - 1;
    if readers == 0 { room := false; }
    guard := false; } }
  thread w for i in 0..W - 1 {
    loop { await !room { room := true; } region writing { skip; } room := false; }
} } }
claim excl for p { invariant forall i in 0..W - 1: forall j in 0..R - 1: !(w[i].writing && r[j].reading); } // expect: proved
claim moves for p { deadlock_free; } // expect: proved
