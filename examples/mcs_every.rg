// The queue lock of Mellor-Crummey and Scott. Each thread waits on a flag of its own, which the
// thread before it in the queue clears. -1 stands for no thread.
param N >= 1;
type Id = 0..N - 1;
var next[N]: int = -1;
var locked[N]: bool = false;
var tail: int = -1;

program mcs {
  par {
    thread w for i in Id {
      var pred: int = -1;
      var alone: bool = false;
      loop {
        next[i] := -1;
        pred, tail := tail, i;
        if pred != -1 {
          locked[i] := true;
          next[pred] := i;
          wait !locked[i];
        }
        region cs { skip; }
        alone, tail := tail == i, tail == i ? -1 : tail;
        if !alone {
          wait next[i] != -1;
          locked[next[i]] := false;
        }
      }
    }
  }
}

def holds(i) =
  w[i]@17 && w[i].pred == -1 || w[i]@20 && !locked[i] || w[i]@{22, 23, 25, 26} || w[i]@24 && !w[i].alone;
def queued(i) = holds(i) || w[i]@{17, 18, 19, 20};

claim exclusion for mcs {
  invariant forall i in Id: forall j in Id: w[i].cs && w[j].cs ==> i == j;
  hint forall i in Id: forall j in Id: holds(i) && holds(j) ==> i == j;
  hint forall i in Id: holds(i) ==> tail != -1;
  hint forall i in Id: forall j in Id: queued(i) && next[i] == j ==> w[j]@20 && locked[j] && w[j].pred == i;
}
