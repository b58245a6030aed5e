// Buffers that are longer than the indices ever get. Beside the diagram of the reachable states
// stand the range of each index, and the cells that keep one value.
var buffer[8]: int = 1;
var seen[8]: bool = false;
var at: 0..7 = 0;
var left[2]: 0..255 = 3;
var hurry: bool;

program mixes { par { thread for t in 0..1 {
  while left[t] > 0 {
    buffer[at], seen[at], left[t] := buffer[at] + buffer[(at + 1) % 3] + t, true, left[t] - 1;
    at := hurry ? (at + 2) % 3 : (at + 1) % 3;
  }
} } }

claim bounded for mixes { rely changes(hurry); invariant buffer[0] <= 60 && !seen[5]; } // expect: proved
claim ends for mixes { pre !hurry; post buffer[0] <= 60 && buffer[7] == 1; terminates; } // expect: proved
