// A sequence lock: a reader retries until it has seen both halves of the same write.
struct Pair { low: 0..3, high: 0..3 }
var version: 0..6 = 0;
var data, result: Pair = Pair(0, 0);

proc write() {
  for n in 1..3 { version := version + 1; data.low := n; data.high := n; version := version + 1; }
}

proc read(checks_parity): Pair {
  loop {
    var seen: 0..6 = version;
    var low: 0..3 = data.low;
    var high: 0..3 = data.high;
    if seen == version && (checks_parity ==> seen % 2 == 0) { return Pair(low, high); }
  }
}

program seqlock { par { thread writer { write(); } thread reader { result := read(true); } } }
program careless { par { thread writer { write(); } thread reader { result := read(false); } } }

claim consistent for seqlock { post result.low == result.high; }
claim careless_consistent for careless { post result.low == result.high; } // refuted
