// The forms of `temporal`.
const N = 2;
var x: 0..2 = 0;
var a[N]: bool = false;
var n: int = 0;

program counts { loop { x := (x + 1) % 3; } }
claim in_turn for counts { temporal always (x == 1 ==> (x == 1 until x == 2)); } // expect: proved
claim at_the_start for counts { temporal x == 0 && !(x == 1 until x == 2); } // expect: proved
claim not_at_the_start for counts { temporal x == 1 unless x == 2; } // expect: refuted
claim alike for counts { temporal (always eventually (x == 1)) == (always eventually (x == 2)); } // expect: proved
claim by_cases for counts { temporal a[0] ? always (x == 0) : !eventually always (x == 0); } // expect: proved
// Conjuncts of the five shapes are the other goals.
claim mixed for counts { // expect: proved
  temporal always (x < 3) && always (forall k in 0..1: x == k ==> eventually (x == 2)) && (x == 0 unless x == 1);
  deadlock_free;
}
claim other_clause for counts { temporal x == 0 until x == 1; invariant x < 2; } // expect: refuted
// A condition is false where it is undefined.
claim undefined for counts { temporal !a[x] unless a[0]; } // expect: refuted

// Quantifiers, and several recurrence conditions.
program picks { loop { x := any in 0..1; a[x] := !a[x]; } }
claim some_flag for picks { temporal exists i in 0..N - 1: always eventually a[i] && always eventually !a[i]; } // expect: proved
claim each_flag for picks { forall i in 0..N - 1: temporal a[i] until always eventually !a[i]; } // expect: refuted
claim premises for picks { // expect: proved
  fairness minimal;
  temporal (forall i in 0..N - 1: always eventually (x == i)) ==> always eventually a[1];
}
claim one_stays for picks { temporal eventually always (x == 0) || eventually always (x == 1); } // expect: refuted

// The environment moves the automaton too.
program waits { wait x == 2; a[0] := true; }
claim if_woken for waits { // expect: proved
  rely changes(x);
  fairness weak;
  temporal eventually always (x == 2) ==> eventually a[0];
}
claim if_nudged for waits { // expect: refuted
  rely changes(x);
  fairness weak;
  temporal always eventually (x == 2) ==> eventually a[0];
}
claim only_up for waits { rely changes(x) && x' >= x; temporal always (x == 2 ==> always (x != 0)); } // expect: proved

// States without a bound.
program grows { loop { n := n + 1; a[0] := !a[0]; } }
claim stays_large for grows { temporal always (n > 2 ==> always (n > 1)); } // expect: proved
claim comes_to_rest for grows { temporal eventually always a[0] || eventually (n < 0); } // expect: refuted

// Jumps, and store buffers.
block again { x := 1; x := 0; jump again; }
program jumps { jump again; }
claim by_jumps for jumps { temporal always (x == 1 ==> (x != 2 until x == 0)); } // expect: proved
program publishes { a[0] := true; a[1] := true; }
claim in_order for publishes { memory tso; temporal !a[1] until a[0]; } // expect: proved
claim out_of_order for publishes { memory pso; temporal !a[1] until a[0]; } // expect: refuted
