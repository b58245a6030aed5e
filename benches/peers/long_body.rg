// A body of 200 statements, called by 8 threads. The benchmark also runs it without the `spec` line.
var lock: bool = false;
var x, y: 0..3 = 0;

proc work()
  spec { rely keeps(x, y); guarantee changes(x, y); post x == y; }
{
  for k in 1..100 { x := (y + k) % 4; y := x; }
}

program locked {
  par { thread for i in 0..7 { await !lock { lock := true; } work(); lock := false; } }
}

claim agree for locked { invariant !lock ==> x == y; }
