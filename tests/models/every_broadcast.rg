// Broadcasts whose rounds leave some cells as they are, for every number of threads.
param N >= 2;
enum Line { Dirty, Exclusive, Shared, Invalid }
var cache[N]: Line = Invalid;
var asked[N], told[N]: bool = false;
var age[N]: int = 0;

program illinois {
  par {
    thread for i in 0..N - 1 {
      loop {
        atomic {
          var request: 0..2 = any;
          if request == 0 && cache[i] == Invalid {
            if forall j in 0..N - 1: cache[j] == Invalid {
              cache[i] := Exclusive;
            } else {
              for j in 0..N - 1 { if j == i || cache[j] != Invalid { cache[j] := Shared; } }
            }
          } else if request == 1 {
            for j in 0..N - 1 { cache[j] := Invalid; }
            cache[i] := Dirty;
          } else if request == 2 {
            cache[i] := Invalid;
          }
        }
      }
    }
  }
}

program answers {
  par {
    thread for i in 0..N - 1 {
      loop {
        asked[i] := true;
        atomic { for j in 0..N - 1 { if asked[j] && !told[j] { told[j] := true; } } }
        atomic { for j in 0..N - 1 { if told[j] { told[j], asked[j] := false, false; } } }
      }
    }
  }
}

program ages {
  par {
    thread for i in 0..N - 1 {
      loop {
        atomic {
          for j in 0..N - 1 {
            if j == i { age[j] := 0; } else if age[j] != 3 { age[j] := age[j] + 1; }
          }
        }
        atomic { for j in 0..N - 1 { if age[j] == 2 { age[j] := 1; told[j] := !told[j]; } } }
      }
    }
  }
}

claim coherent for illinois { // expect: proved
  invariant forall i in 0..N - 1: forall j in 0..N - 1:
    i != j && (cache[i] == Dirty || cache[i] == Exclusive) ==> cache[j] == Invalid;
}
claim wanted for answers { invariant forall i in 0..N - 1: told[i] ==> asked[i]; } // expect: proved
claim young for ages { invariant forall i in 0..N - 1: age[i] <= 3; } // expect: proved
