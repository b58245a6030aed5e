// A first-come, first-served lock for up to 256 threads. Its counters wrap.
struct TicketLock { next: u8, serving: u8 }
const FreeTicketLock = TicketLock(0, 0);

proc ticket_lock(ref lock: TicketLock) {
  var ticket = fetch_add(lock.next, 1);
  while lock.serving != ticket { }
}

proc ticket_unlock(ref lock: TicketLock) { fetch_add(lock.serving, 1); }

program counting {
  var lock = TicketLock(254, 254);
  var count: 0..3 = 0;
  par { thread for i in 1..3 { ticket_lock(lock); count := count + 1; ticket_unlock(lock); } }
}

claim protects for counting { race_free main.count; post main.count == 3; }
claim finishes for counting { fairness weak; terminates; }
