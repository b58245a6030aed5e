// Calls in expressions, references, results in specs, and races.
var x: 0..3 = 0;
var flag: bool = true;
var cell[3]: 0..3 = 0;
var k: 0..2 = 0;
var grid[2][2]: bool = false;

proc clear(): bool { flag := false; return true; }
proc next(): 0..3 { x := x + 1; return x; }
proc bump(ref n: 0..3) { n := n + 1; }
proc twice(ref n) { k := 2; bump(n); bump(n); }

program read_once { if flag && clear() { x := 1; } }
claim test_is_read_once for read_once { post x == 1; } // expect: proved

program ordered { cell[next()] := next() + (flag ? 0 : next()); }
claim left_to_right for ordered { post cell[1] == 2 && x == 2; } // expect: proved

program looping { while next() < 3 { if x == 1 { continue; } k := 1; } }
claim tested_each_round for looping { post x == 3 && k == 1; terminates; } // expect: proved

program passing { twice(cell[k]); }
claim passed_on for passing { post cell[0] == 2 && cell[2] == 0; } // expect: proved

proc peek(): 0..3 spec { rely keeps(x); guarantee changes(); post result == x; terminates; };
proc half(n: 0..3): 0..1 spec { post 2 * result <= n; } { return n >> 1; } // expect: proved
program peeking { x := 2; par { thread for i in 0..1 { cell[i] := peek() + 1; } } }
claim sees_the_result for peeking { post cell[0] == 3 && cell[1] == 3; } // expect: proved
claim result_is_not_zero for peeking { post cell[0] == 1; } // expect: refuted

program claiming { par { thread for i in 0..1 { var mine = fetch_add(k, 1); hint cell[mine] == 0; cell[mine] := 1; } } }
claim own_slot for claiming { race_free cell; } // expect: proved

program failing { par { thread for i in 0..1 { cas(x, 1, 2); } } }
claim failed_cas_reads for failing { race_free x; } // expect: proved

program inside { par { thread { atomic { var at: 0..2 = any in 0..1; cell[at] := 1; } } thread { cell[2] := cell[1]; } } }
claim apart for inside { race_free cell[0], cell[2]; } // expect: proved
claim chosen_cell for inside { race_free cell; } // expect: refuted

program rows { par { thread for i in 0..1 { for j in 0..1 { grid[i][j] := true; } } thread { while grid[1][1] && !flag { } } } }
claim first_row for rows { race_free grid[0]; } // expect: proved
claim last_cell for rows { race_free grid; } // expect: refuted

// A word of 64 bits whose values stay small, and an operator between two unknown values.
var handles: u64 = 3 << 6;
var freed: 0..1 = 0;
var claimed: u8 = 0;

program counted {
  par {
    thread for i in 0..2 {
      var own = 1 << i;
      atomic { claimed := claimed | own; }
      if fetch_add(handles, -64) >> 6 == 1 { freed := freed + 1; }
    }
  }
}

claim freed_once for counted { post freed == 1 && claimed == 7; } // expect: proved
