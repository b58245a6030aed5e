// Unknown values go through a ring buffer. The run on terms finds the invariant.
const ITEMS = 4;
var source[ITEMS], target[ITEMS], ring[2]: int;
var written, read: int = 0;

proc produce() {
  while written < ITEMS {
    wait written - read < 2;
    ring[written % 2] := source[written] + 1;
    written := written + 1;
  }
}

proc consume() {
  while read < ITEMS {
    wait read < written;
    target[read] := ring[read % 2] - 1;
    read := read + 1;
  }
}

program both { par { thread { produce(); } thread { consume(); } } }

claim copies for both { post forall k in 0..ITEMS - 1: target[k] == source[k]; } // expect: proved
