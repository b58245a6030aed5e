// Treiber's lock-free stack, and its ABA bug. One thread pops a node. The other pops two and pushes
// the first back, so the top looks unchanged although its successor is gone. A tag that each change
// raises lets the first thread notice.
const Nil = 3;
type Node = 0..2;
type Link = 0..Nil;
struct Top { node: Link, tag: 0..4 }

var top: Top = Top(0, 0);
var next[Node]: Link = [1, 2, Nil];
var taken[Node]: bool = false;

def is_current(seen, tagged) = top.node == seen.node && (tagged ==> top.tag == seen.tag);

proc pop(tagged): Node {
  loop {
    var seen = top;
    var below = next[seen.node];
    atomic {
      if is_current(seen, tagged) {
        top, taken[seen.node] := Top(below, top.tag + 1), true;
        return seen.node;
      }
    }
  }
}

proc push(tagged, node: Node) {
  loop {
    var seen = top;
    next[node] := seen.node;
    atomic {
      if is_current(seen, tagged) {
        top, taken[node] := Top(node, top.tag + 1), false;
        return;
      }
    }
  }
}

proc race(tagged) {
  par {
    thread slow { var only = pop(tagged); }
    thread fast {
      var first = pop(tagged);
      var second = pop(tagged);
      push(tagged, first);
    }
  }
}

program untagged { race(false); }
program tagged { race(true); }

def top_is_free = top.node != Nil ==> !taken[top.node];

claim aba for untagged { invariant top_is_free; } // refuted
claim no_aba for tagged { invariant top_is_free; }
