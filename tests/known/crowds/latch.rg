// A latch that opens when each worker has counted down.
param N >= 1;
var pending: int = N; var open: bool = false; var done[N]: bool = false;
program p { par {
  thread w for i in 0..N - 1 {
    done[i] := true;
    var left: int = 0;
    left, pending := pending - 1, pending - 1;
    if left == 0 { open := true; }
  }
  thread waiter { wait open; assert forall j in 0..N - 1: done[j]; } } }
claim safe for p { deadlock_free; } // expect: proved
claim stays for p { eventually always open; } // expect: proved
claim ends for p { terminates; } // expect: proved
claim drained for p { eventually always pending == 0 && done[0] == open; } // expect: proved
