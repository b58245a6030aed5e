// Counters that wrap at 2^32, of which only the distances matter.
const M = 4294967296;
type U = 0..M - 1;

// A ticket lock. The one that compares by order breaks at the wrap.
var next, serving: U;
proc lock(bug) { par { thread w for i in 0..1 { loop {
  var my: U = 0;
  my, next := next, (next + 1) % M;
  if bug { wait serving >= my; } else { wait serving == my; }
  region cs { skip; }
  serving := (serving + 1) % M;
} } } }
program good { lock(false); }
program bad { lock(true); }
claim excludes for good { pre next == serving; invariant !(w[0].cs && w[1].cs); } // expect: proved
claim by_order for bad { pre next == serving; invariant !(w[0].cs && w[1].cs); } // expect: refuted

// A ring of two slots, whose ends run free.
var head, tail: U;
var full[2]: bool = false;
program ring { par {
  thread {
    loop {
      wait (head - tail) % M < 2;
      assert !full[head % 2];
      full[head % 2], head := true, (head + 1) % M;
    }
  }
  thread {
    loop {
      wait tail != head; assert full[tail % 2]; full[tail % 2], tail := false, (tail + 1) % M;
    }
  }
} }
claim slots for ring { pre head == tail; } // expect: proved

// Stop and wait, with the numbers in locals.
var msg, ack: U = 0;
var delivered: 0..1 = 0;
program stop { par {
  thread sender {
    var n: U = 0;
    loop {
      n := n == M - 1 ? 0 : n + 1; msg := n; wait ack == n; assert delivered == 1; delivered := 0;
    }
  }
  thread receiver {
    var e: U = 0;
    loop { wait msg == (e + 1) % M; delivered := delivered + 1; e := (e + 1) % M; ack := e; }
  }
} }
claim once for stop { invariant delivered <= 1; } // expect: proved

// A signed clock. The deadline is missed if it is compared by order.
type S = -2147483648..2147483647;
var now, due: S;
var waited: 0..4 = 0;
proc timer(bug) {
  due := (now + 3 + 2147483648) % M - 2147483648;
  while (bug ? now < due : (now - due) % M >= M / 2) {
    now := (now + 1 + 2147483648) % M - 2147483648; waited := waited + 1;
  }
}
program ok { timer(false); }
program early { timer(true); }
claim waits for ok { post waited == 3; } // expect: proved
claim too_early for early { post waited == 3; } // expect: refuted
