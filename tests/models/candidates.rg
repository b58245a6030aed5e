// Invariants that only the further candidates, or the run on terms, provide.
var a, b: int;
var sum[2], round[2]: int = 0;

// Each thread multiplies by adding.
program areas { par {
  thread { while round[0] < a { sum[0], round[0] := sum[0] + b, round[0] + 1; } }
  thread { while round[1] < 2 * a { sum[1], round[1] := sum[1] + b, round[1] + 1; } }
} }
claim product for areas { pre a >= 0; post sum[0] == b * a; } // expect: proved
claim no_square for areas { pre a >= 0; post sum[0] == a * a; } // expect: refuted

// The claim is nearly its own invariant.
var marked: set<int>;
var next[2], probe: int;
program scan { par { thread for t in 0..1 { while !(next[t] in marked) { next[t] := next[t] + 2; } } } }
claim first_of_each_parity for scan { // expect: proved
  pre next[0] == 0 && next[1] == 1 && probe >= 0;
  post forall t in 0..1:
    next[t] in marked && next[t] % 2 == t && (probe < next[t] && probe % 2 == t ==> !(probe in marked));
}
