// A reader-writer lock in one word: the top bit is the writer, and the others count the readers.
// Readers can keep a writer out for ever.
struct RwLock { word: u8 }
const FreeRwLock = RwLock(0);
const RwWriter = 0x80;

proc read_lock(ref lock: RwLock) {
  loop {
    var seen = lock.word;
    if seen & RwWriter == 0 && cas(lock.word, seen, seen + 1) { break; }
  }
}

proc read_unlock(ref lock: RwLock) { fetch_add(lock.word, -1); }
proc write_lock(ref lock: RwLock) { while !cas(lock.word, 0, RwWriter) { } }
proc write_unlock(ref lock: RwLock) { lock.word := 0; }

program sharing {
  var lock = FreeRwLock;
  var data: 0..2 = 0;
  par {
    thread reader for i in 0..1 {
      read_lock(lock);
      region inside { assert data != 1; }
      read_unlock(lock);
    }
    thread { write_lock(lock); data := 1; data := 2; write_unlock(lock); }
  }
}

claim protects for sharing { race_free main.data; }
claim readers_overlap for sharing { reachable reader[0].inside && reader[1].inside; }
claim finishes for sharing { fairness weak; terminates; }
