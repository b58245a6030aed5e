// Stop-and-wait over queues that lose messages. The sender repeats a message until its number is
// acknowledged, and the receiver delivers each number once.
const Count = 2;
type Number = 0..Count - 1;
var messages, receipts: queue<Number, 1>;
var delivered: 0..Count = 0;

proc transmit(n) {
  loop {
    atomic choose {
      when len(messages) == 0 { send messages, n; }
      when len(receipts) > 0 { var got: Number = 0; recv receipts, got; if got == n { break; } }
    }
  }
}

program protocol { par {
  thread sender { for n in Number { transmit(n); } }
  thread receiver { loop {
    var got: Number = 0;
    recv messages, got;
    if got == delivered { delivered := delivered + 1; }
    send receipts, got;
  } }
  thread network { loop {
    var lost: Number = 0;
    atomic choose {
      when len(messages) > 0 { recv messages, lost; }
      when len(receipts) > 0 { recv receipts, lost; }
    }
  } }
} }

/// The sender never runs ahead of the receiver.
claim in_order for protocol { invariant len(messages) > 0 ==> head(messages) <= delivered; }
claim can_finish for protocol { reachable delivered == Count; }
claim must_finish for protocol { eventually delivered == Count; } // refuted
