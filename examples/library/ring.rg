// A bounded ring for one producer and one consumer. `slots` is an array of `size` values of any
// type, and `size` is a power of two up to 128. The counters run freely, and wrap.
struct Ring { head: u8, tail: u8 }
const EmptyRing = Ring(0, 0);

// Copies `value` into the ring, and returns whether there was room.
proc ring_push(ref ring: Ring, ref slots, size, ref value): bool {
  var tail = ring.tail;
  if (tail - ring.head) as u8 == size { return false; }
  slots[tail & size - 1] := value;
  ring.tail := (tail + 1) as u8;
  return true;
}

// Moves the oldest value into `value`, and returns whether there was one.
proc ring_pop(ref ring: Ring, ref slots, size, ref value): bool {
  var head = ring.head;
  if head == ring.tail { return false; }
  value := slots[head & size - 1];
  ring.head := (head + 1) as u8;
  return true;
}

program passing {
  var ring = Ring(254, 254);
  var slots[2]: 0..3 = 0;
  par {
    thread { for n in 1..3 { var item: 0..3 = n; while !ring_push(ring, slots, 2, item) { } } }
    thread {
      var item: 0..3 = 0;
      for n in 1..3 { while !ring_pop(ring, slots, 2, item) { } assert item == n; }
    }
  }
}

claim in_order for passing { race_free main.slots; }
claim finishes for passing { fairness weak; terminates; }
