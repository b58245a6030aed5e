// The lock-free queue of Michael and Scott. Every thread makes any `Calls` calls. Node 0 is the
// first dummy, and each enqueue has a node of its own, whose number is also the item.
const Threads = 2;
const Calls = 2;
const Items = Threads * Calls;
const Nil = Items + 1;
type Node = 0..Items;
type Link = 0..Nil;

var first, last: Node = 0;
var next[Node]: Link = Nil;

// The specification has a queue of its own.
var items: queue<Node, Items>;
proc atomic_enqueue(node: Node) { send items, node; }
proc atomic_dequeue(): Link {
  if len(items) == 0 { return Nil; }
  var item: Node = 0;
  recv items, item;
  return item;
}

proc enqueue(node: Node) {
  loop {
    var tail = last;
    var after = next[tail];
    if tail == last {
      if after != Nil {
        // Another enqueue has linked its node, and has not moved `last` yet.
        cas(last, tail, after);
      } else if cas(next[tail], Nil, node) {
        cas(last, tail, node);
        return;
      }
    }
  }
}

proc dequeue(): Link {
  loop {
    var dummy = first;
    var tail = last;
    var after = next[dummy];
    if dummy == first {
      if dummy == tail {
        if after == Nil { return Nil; }
        cas(last, tail, after);
      } else if cas(first, dummy, after) {
        return after;
      }
    }
  }
}

program clients {
  par {
    thread client for i in 0..Threads - 1 {
      for k in 1..Calls {
        choose {
          when true { enqueue(i * Calls + k); }
          when true { dequeue(); }
        }
      }
    }
  }
}

claim fifo for clients {
  linearizable enqueue as atomic_enqueue, dequeue as atomic_dequeue;
}
