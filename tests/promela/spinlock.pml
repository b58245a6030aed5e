/* A test-and-set lock. With -D BROKEN, the test and the set are separate steps. */
#include "lock.h"

#ifndef N
#define N 2 /* how many processes compete */
#endif

bool held;
byte inside;

active [N] proctype worker() {
  do
  :: acquire(held);
     inside++;
     assert(inside == 1);
     inside--;
     release(held)
  od
}

ltl exclusion { [] (inside <= 1) }
ltl progress { [] <> (inside == 1) }
