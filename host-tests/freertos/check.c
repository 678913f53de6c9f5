#include "check.h"

#include "board.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum fault fault;
static bool checked[FAILURE_KINDS];
static unsigned failures[FAILURE_KINDS];
static const char *last_straw;

static const char *const failure_names[FAILURE_KINDS] = {
    "early start",    "missed deadline", "lost interrupt", "held interrupt",
    "drifting clock", "forbidden state", "ignored veto",   "wrong clock speed",
};

void inject(const char *name)
{
    static const char *const names[] = {"none",    "slow-exit",      "quick-exit", "no-limit",
                                        "no-lock", "fast-stopwatch", "no-load"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (strcmp(name, names[i]) == 0) {
            fault = (enum fault)i;
            return;
        }
    }
    require(false, "there is no such fault");
}

void stop_at(const char *word)
{
    last_straw = word;
}

void check(bool holds, enum failure failure)
{
    checked[failure] = true;
    if (holds)
        return;
    failures[failure]++;
    if (last_straw && strncmp(failure_names[failure], last_straw, strlen(last_straw)) == 0)
        finish();
}

void require(bool holds, const char *otherwise)
{
    if (!holds)
        board_fail(otherwise);
}

void finish(void)
{
    int status = EXIT_SUCCESS;
    for (int kind = 0; kind < FAILURE_KINDS; kind++) {
        if (failures[kind] > 0) {
            printf("FAILED: %s, %u times\n", failure_names[kind], failures[kind]);
            status = EXIT_FAILURE;
        } else if (checked[kind]) {
            printf("ok: no %s\n", failure_names[kind]);
        }
    }
    exit(status);
}
