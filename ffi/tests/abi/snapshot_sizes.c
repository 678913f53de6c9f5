// Writes what the header's macros for a snapshot's size give to stdout.

#include <stdio.h>

#include "mts.h"

// Both can size an array, and bracket their argument.
_Static_assert(MTS_SNAPSHOT_BYTES(3 + 4) == MTS_SNAPSHOT_BYTES(7), "a constant for any table");
_Static_assert(MTS_LOAD_SNAPSHOT_BYTES(3 + 4) == MTS_LOAD_SNAPSHOT_BYTES(7), "a constant for a plan");

int main(void) {
  for (int count = 0; count < 1000; count++) {
    const size_t sizes[] = {MTS_SNAPSHOT_BYTES(count), MTS_LOAD_SNAPSHOT_BYTES(count)};
    if (fwrite(sizes, sizeof sizes, 1, stdout) != 1) {
      return 1;
    }
  }
  return 0;
}
