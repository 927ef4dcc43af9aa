/* Loses problems on purpose, to show that leaks.supp does not hide what sqk allocates. Several, because a stale
 * pointer to the last may stay on the stack. */
#include <stddef.h>

#include "sqk.h"

int main(void) {
  const int64_t offsets[] = {0, 0};
  const double weight = 1;
  for (int k = 0; k < 4; k++) {
    SqkProblem *problem;
    if (SqkProblemFromRows(MPI_COMM_WORLD, 1, offsets, NULL, NULL, &weight, 1, &problem)) return 1;
  }
  return SqkFinalize();
}
