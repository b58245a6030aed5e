// Treiber's lock-free stack, against a stack whose operations are one step each. Every thread makes
// any `Calls` calls, and each push has a node of its own. docs/objects.md goes through this file.
const Threads = 2;
const Calls = 2;
const Nil = Threads * Calls;
type Node = 0..Nil - 1;
type Link = 0..Nil;

var top: Link = Nil;
var next[Node]: Link = Nil;

proc atomic_push(node: Node) { next[node], top := top, node; }
proc atomic_pop(): Link {
  var first = top;
  if first != Nil { top := next[first]; }
  return first;
}

proc push(node: Node) {
  loop {
    var seen = top;
    next[node] := seen;
    if cas(top, seen, node) { return; }
  }
}

proc pop(): Link {
  loop {
    var seen = top;
    if seen == Nil { return Nil; }
    var below = next[seen];
    if cas(top, seen, below) { return seen; }
  }
}

// It stores the new top without looking whether the old one is still there.
proc hasty_pop(): Link {
  var seen = top;
  if seen != Nil { top := next[seen]; }
  return seen;
}

proc clients(hasty) {
  par {
    thread client for i in 0..Threads - 1 {
      for k in 0..Calls - 1 {
        choose {
          when true { push(i * Calls + k); }
          when true { if hasty { hasty_pop(); } else { pop(); } }
        }
      }
    }
  }
}

program first_try { clients(true); }
program treiber { clients(false); }

claim hasty for first_try { linearizable push as atomic_push, hasty_pop as atomic_pop; } // refuted
claim lifo for treiber { linearizable push as atomic_push, pop as atomic_pop; }
