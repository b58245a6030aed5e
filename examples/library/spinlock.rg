// A test-and-set lock. It is not fair: a thread may be overtaken for ever.
struct Spinlock { held: bool }
const FreeSpinlock = Spinlock(false);

proc spin_try_lock(ref lock: Spinlock): bool { return cas(lock.held, false, true); }
proc spin_lock(ref lock: Spinlock) { while swap(lock.held, true) { } }
proc spin_unlock(ref lock: Spinlock) { lock.held := false; }

program counting {
  var lock = FreeSpinlock;
  var count: 0..3 = 0;
  par {
    thread for i in 1..2 { spin_lock(lock); count := count + 1; spin_unlock(lock); }
    thread { while !spin_try_lock(lock) { } count := count + 1; spin_unlock(lock); }
  }
}

claim protects for counting { race_free main.count; post main.count == 3; }
claim finishes for counting { fairness weak; terminates; }
