// Masks, shifts and races, for any number of threads.
param N >= 1;
const Held = 1 << 2;
var word: u8 = 1;
var data: int = 0;

program locking {
  par {
    thread for i in 0..N - 1 {
      await word & Held == 0 { word := word | Held; }
      data := data + 1;
      word := word & ~Held;
    }
  }
}

claim low_bit_stays for locking { invariant word & 1 == 1; } // expect: proved
claim protected for locking { race_free data; } // expect: proved
claim on_the_lock for locking { race_free word; } // expect: refuted
