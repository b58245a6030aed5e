// A counting semaphore. Start one as `Semaphore(PERMITS)`.
struct Semaphore { permits: u8 }

proc sem_wait(ref sem: Semaphore) { await sem.permits > 0 { sem.permits := sem.permits - 1; } }
proc sem_post(ref sem: Semaphore) { sem.permits := sem.permits + 1; }

program two_of_three {
  var sem = Semaphore(2);
  par { thread w for i in 0..2 { loop { sem_wait(sem); region inside { } sem_post(sem); } } }
}

claim admits_two for two_of_three {
  invariant !(w[0].inside && w[1].inside && w[2].inside);
  reachable w[0].inside && w[1].inside;
}
claim serves_all for two_of_three { forall i in 0..2: always eventually w[i].inside; }
