// The queue lock of Mellor-Crummey and Scott. With the bug, a node is linked before it is locked.
const N = 3;
const Nil = N;
type Id = 0..N - 1;
struct Node { next: 0..Nil, locked: bool }
var node[N]: Node = Node(Nil, false);
var tail: 0..Nil = Nil;

proc acquire(i, bug) {
  node[i].next := Nil;
  var pred = swap(tail, i);
  region queued {
    if pred != Nil {
      if !bug { node[i].locked := true; }
      node[pred].next := i;
      if bug { node[i].locked := true; }
      while node[i].locked { }
    }
  }
}

proc release(i) {
  if node[i].next == Nil {
    if cas(tail, i, Nil) { return; }
    while node[i].next == Nil { }
  }
  var next = node[i].next;
  node[next].locked := false;
}

proc run(bug) { par { thread w for i in Id { loop { acquire(i, bug); region cs { } release(i); } } } }
program good { run(false); }
program bad { run(true); }

claim exclusion for good { invariant forall i in Id: forall j in Id: w[i].cs && w[j].cs ==> i == j; }
claim served for good { fairness weak; forall i in Id: leadsto w[i].queued ~> w[i].cs; }
claim stranded for bad { fairness weak; forall i in Id: leadsto w[i].queued ~> w[i].cs; } // refuted
