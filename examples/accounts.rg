// Two accounts, each with a lock from the library. Taking the locks in opposite orders can deadlock.
import "library/ticket_lock.rg";

struct Account { lock: TicketLock, balance: 0..4 }
var account[2]: Account = Account(FreeTicketLock, 2);

proc pay(from, first) {
  ticket_lock(account[first].lock);
  ticket_lock(account[1 - first].lock);
  account[from].balance := account[from].balance - 1;
  account[1 - from].balance := account[1 - from].balance + 1;
  for k in 0..1 { ticket_unlock(account[k].lock); }
}

program ordered { par { thread for i in 0..1 { pay(i, 0); } } }
program crossed { par { thread for i in 0..1 { pay(i, i); } } }

claim protected for ordered { forall k in 0..1: race_free account[k].balance; }
claim both_pay for ordered { fairness weak; terminates; }
claim embrace for crossed { fairness weak; terminates; } // refuted
