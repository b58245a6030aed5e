// The work-stealing deque of Chase and Lev, in an array that does not grow. Its owner pushes and
// takes at the bottom, and thieves steal at the top. Owner and thief can meet at the last task.
const Tasks = 2;
const Thieves = 2;
const Empty = 0;
type Task = 0..Tasks;
type Index = -1..Tasks;

var top, bottom: Index = 0;
var slot[Tasks]: Task = Empty;

proc atomic_push(task: Task) { slot[bottom], bottom := task, bottom + 1; }
proc atomic_take(): Task {
  if top == bottom { return Empty; }
  bottom := bottom - 1;
  return slot[bottom];
}
proc atomic_steal(): Task {
  if top == bottom { return Empty; }
  top := top + 1;
  return slot[top - 1];
}

proc push(task: Task) {
  var b = bottom;
  slot[b] := task;
  bottom := b + 1;
}

// With `careless`, the owner takes the last task without racing the thieves for it.
proc take_task(careless): Task {
  var b: Index = bottom - 1;
  bottom := b;
  var t = top;
  if b < t { bottom := t; return Empty; }
  var task = slot[b];
  if b > t || careless { return task; }
  if !cas(top, t, t + 1) { task := Empty; }
  bottom := t + 1;
  return task;
}
proc take(): Task { return take_task(false); }
proc careless_take(): Task { return take_task(true); }

proc steal(): Task {
  loop {
    var t = top;
    var b = bottom;
    if b <= t { return Empty; }
    var task = slot[t];
    if cas(top, t, t + 1) { return task; }
  }
}

proc workers(careless) {
  par {
    thread owner {
      for task in 1..Tasks { push(task); }
      for k in 1..Tasks { if careless { careless_take(); } else { take(); } }
    }
    thread thief for i in 1..Thieves { steal(); }
  }
}

program deque { workers(false); }
program careless { workers(true); }

claim once for deque {
  linearizable push as atomic_push, take as atomic_take, steal as atomic_steal;
}
claim twice for careless { // refuted
  linearizable push as atomic_push, careless_take as atomic_take, steal as atomic_steal;
}
