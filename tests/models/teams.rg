// Two teams of threads that share only the data that they read. Each adds it up in some order.
var data[3]: int;
var taken[2], total[2], item[4]: int = 0;
program teams { par { thread for w in 0..3 {
  var busy: bool = true;
  while busy {
    atomic {
      if taken[w / 2] < 3 { item[w] := data[taken[w / 2]]; taken[w / 2] := taken[w / 2] + 1; }
      else { busy := false; }
    }
    if busy { total[w / 2] := total[w / 2] + item[w]; }
  }
} } }
claim same for teams { post total[0] == total[1]; } // expect: proved
