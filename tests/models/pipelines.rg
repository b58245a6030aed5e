// Stages that hand values on through queues. The states are too many for the first round of the
// exploration, so saturation finds their diagram, and the kernel skips the cells of other stages.
const N = 6;
var line[N + 1]: queue<0..255, 4>;
var total: 0..255 = 0;

program stages {
  par {
    thread source { for n in 1..4 { send line[0], 10 * n; } }
    thread stage for i in 0..N - 1 {
      for n in 1..4 {
        var item: 0..255 = 0;
        recv line[i], item;
        send line[i + 1], item + 1;
      }
    }
    thread sink {
      for n in 1..4 {
        var item: 0..255 = 0;
        recv line[N], item;
        total := total + item;
      }
    }
  }
}

claim adds_up for stages { post total == 100 + 4 * N; deadlock_free; } // expect: proved
