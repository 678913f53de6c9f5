#include "check.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum fault fault;
static unsigned failures[FAILURE_KINDS];

void inject(const char *name)
{
    static const char *const names[] = {"none", "slow-exit", "no-limit", "no-lock", "fast-stopwatch", "no-load"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(name, names[i]) == 0) {
            fault = (enum fault)i;
            return;
        }
    }
    require(false, "there is no such fault");
}

void check(bool holds, enum failure failure)
{
    if (!holds)
        failures[failure]++;
}

void require(bool holds, const char *otherwise)
{
    if (holds)
        return;
    fprintf(stderr, "error: %s\n", otherwise);
    exit(EXIT_FAILURE);
}

void finish(void)
{
    static const char *const names[FAILURE_KINDS] = {"missed deadline", "lost interrupt", "drifting clock",
                                                     "forbidden state", "wrong clock speed"};
    int status = EXIT_SUCCESS;
    for (int kind = 0; kind < FAILURE_KINDS; kind++) {
        if (failures[kind] == 0) {
            printf("ok: no %s\n", names[kind]);
        } else {
            printf("FAILED: %s, %u times\n", names[kind], failures[kind]);
            status = EXIT_FAILURE;
        }
    }
    exit(status);
}
