// A futex for up to 8 threads, and on it a mutex and a condition variable. `me` is the number of the
// calling thread, from 0 to 7.
struct Futex { word: u8, sleepers: u8 }
const FreeFutex = Futex(0, 0);

// Sleeps until it is woken, unless the word has changed.
proc futex_wait(ref futex: Futex, expected: u8, me) {
  atomic { if futex.word == expected { futex.sleepers := futex.sleepers | 1 << me; } }
  wait futex.sleepers & 1 << me == 0;
}

// Wakes any one sleeper: the one that is picked, or if that one is awake, the first.
proc futex_wake(ref futex: Futex) {
  atomic {
    var pick: 0..7 = any;
    var all = futex.sleepers;
    futex.sleepers := all & 1 << pick != 0 ? all ^ 1 << pick : all & all - 1;
  }
}

proc futex_wake_all(ref futex: Futex) { futex.sleepers := 0; }

// The word of a mutex is 0 if it is free, 1 if it is held, and 2 if a thread may sleep on it.
proc mutex_lock(ref mutex: Futex, me) {
  if !cas(mutex.word, 0, 1) { while swap(mutex.word, 2) != 0 { futex_wait(mutex, 2, me); } }
}

proc mutex_unlock(ref mutex: Futex) { if swap(mutex.word, 0) == 2 { futex_wake(mutex); } }

// The word of a condition variable counts the signals. A waiter can miss exactly 256 of them.
proc cond_wait(ref cond: Futex, ref mutex: Futex, me) {
  var signals = cond.word;
  mutex_unlock(mutex);
  futex_wait(cond, signals, me);
  mutex_lock(mutex, me);
}

proc cond_signal(ref cond: Futex) { fetch_add(cond.word, 1); futex_wake(cond); }
proc cond_broadcast(ref cond: Futex) { fetch_add(cond.word, 1); futex_wake_all(cond); }

program counting {
  var mutex = FreeFutex;
  var count: 0..3 = 0;
  par { thread for i in 0..2 { mutex_lock(mutex, i); count := count + 1; mutex_unlock(mutex); } }
}

program handing_over {
  var mutex, cond = FreeFutex;
  var ready = false;
  par {
    thread { mutex_lock(mutex, 0); while !ready { cond_wait(cond, mutex, 0); } mutex_unlock(mutex); }
    thread { mutex_lock(mutex, 1); ready := true; mutex_unlock(mutex); cond_signal(cond); }
  }
}

claim protects for counting { race_free main.count; post main.count == 3; deadlock_free; }
claim no_signal_is_lost for handing_over { race_free main.ready; fairness weak; terminates; }
