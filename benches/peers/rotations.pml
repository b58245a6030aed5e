/* Each process rotates three neighbouring cells, so only the even permutations are reached:
   1,814,400 of them. No short invariant says so, and rgcert has to list them, as Spin does. */
byte cell[10] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 };

#define SORTED_REST (cell[2] == 2 && cell[3] == 3 && cell[4] == 4 && cell[5] == 5 && \
  cell[6] == 6 && cell[7] == 7 && cell[8] == 8 && cell[9] == 9)

active [8] proctype rotate() {
  byte first;
  do
  :: d_step {
       first = cell[_pid];
       cell[_pid] = cell[_pid + 1];
       cell[_pid + 1] = cell[_pid + 2];
       cell[_pid + 2] = first;
       first = 0;
       assert(!(cell[0] == 1 && SORTED_REST))
     }
  od
}
