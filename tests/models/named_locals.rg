// A guarantee speaks of the steps that change a shared variable, or a local that it names.
var x: 0..2 = 0;
var data: 0..1 = 0;

program counting {
  par {
    thread w for i in 0..1 {
      var t: 0..2 = 0;
      var other: bool = true;
      t := 1;
      t := 2;
    }
  }
}
claim by_one for counting { guarantee w'[0].t == w[0].t + 1; } // expect: proved
claim each for counting { forall i in 0..1: guarantee w'[i].t > w[i].t; } // expect: proved
claim all for counting { guarantee forall i in 0..1: w'[i].t > w[i].t; } // expect: refuted
claim picked for counting { guarantee w'[x].t > w[x].t; terminates; } // expect: proved
claim kept for counting { guarantee keeps(w[1].t); } // expect: refuted
claim unprimed for counting { guarantee w[0].t == 0; } // expect: refuted
claim unnamed for counting { guarantee false; } // expect: proved

program again {
  par {
    thread w for i in 0..1 {
      var t: 0..2 = 0;
      var other: bool = true;
      t := 1;
      t := 1 + 1;
    }
  }
}
claim same: again refines counting; // expect: proved
claim carried for again { guarantee w'[0].t > w[0].t; transfer by_one by same; } // expect: proved

proc work() spec { rely keeps(data); guarantee changes(data); terminates; };
program calling { par { thread w for i in 0..0 { var t: 0..2 = 1; work(); t := 2; } } }
claim rises for calling { guarantee w'[0].t >= w[0].t; } // expect: proved
claim stays for calling { guarantee w'[0].t == w[0].t; } // expect: refuted
program alone { var u: 0..1 = 1; work(); }
claim main_rises for alone { guarantee main'.u >= main.u; } // expect: proved
