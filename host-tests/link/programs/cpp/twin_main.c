/* Runs a twin. On the host it prints what the twin notes. */
#include "twin.h"

#include <stdio.h>

const float switch_cost[MODES * MODES] = {
    0, 1, 1, 7, 7, 7, 1, 0, 1, 7, 7, 7, 1, 1, 0, 7, 7, 7, 7, 7, 7, 0, 2, 2, 7, 7, 7, 2, 0, 2, 7, 7, 7, 2, 2, 0,
};
float cost[MODES];

void next_costs(void)
{
    static unsigned state = 1;
    for (int mode = 0; mode < MODES; mode++) {
        state = state * 1103515245u + 12345u;
        cost[mode] = (float)(state >> 24) / 64;
    }
}

void note(int result, const void *output, size_t size)
{
#ifdef __linux__
    printf("%d:", result);
    for (size_t byte = 0; result == 0 && byte < size; byte++)
        printf(" %02x", ((const unsigned char *)output)[byte]);
    printf("\n");
#else
    (void)result, (void)output, (void)size;
#endif
}

int main(void)
{
    make_calls();
    return 0;
}
