/* What the run must never do, and the faults that show that it would be caught. */
#ifndef CHECK_H
#define CHECK_H

#include <stdbool.h>

enum failure {
    EARLY_START,
    MISSED_DEADLINE,
    LOST_INTERRUPT,
    HELD_INTERRUPT,
    DRIFTING_CLOCK,
    FORBIDDEN_STATE,
    IGNORED_VETO,
    WRONG_SPEED,
    FAILURE_KINDS
};

enum fault {
    NO_FAULT,
    SLOW_EXIT,      /* the chip takes twice as long to wake as its table says */
    QUICK_EXIT,     /* or no time at all, which only costs energy */
    NO_LIMIT,       /* the sensor's driver forgets its latency limit */
    NO_LOCK,        /* or its locks */
    FAST_STOPWATCH, /* the stopwatch gains a count in each sleep in the deepest state */
    NO_LOAD,        /* the clock's governor is told that the processor was idle throughout */
};

extern enum fault fault;

/* Turns on the fault of that name. */
void inject(const char *name);

/* Ends the run at the first failure whose name begins with `word`. */
void stop_at(const char *word);

/* Counts a failure unless `holds`. The run goes on. */
void check(bool holds, enum failure failure);

/* Ends the run at once unless `holds`. */
void require(bool holds, const char *otherwise);

/* Prints how often each check that was made failed, and exits with 0 if none did. */
void finish(void);

#endif
