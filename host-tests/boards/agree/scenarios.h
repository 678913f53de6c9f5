/* The schedulers that every board must run as the host does. */
#ifndef SCENARIOS_H
#define SCENARIOS_H

#include "mts.h"

enum { MAX_MODES = 12, MAX_NODES = 18 };

struct scenario {
    const char *name;
    enum { TABLE, TREE, CACHE, LINE } kind;
    uint16_t modes;
    const float *costs; /* a table's switch costs, or a cache's fetch costs */

    const char *policy; /* of a table, with the plan that `mts export` made for it */
    const uint32_t *plan;
    size_t plan_words;

    const mts_node *nodes; /* of a tree */
    size_t node_count;
    uint32_t construction;
};

extern const struct scenario scenarios[];
extern const size_t scenario_count;

/* Plans on the device. */
mts_scheduler *scenario_start(const struct scenario *scenario);

/* As after a loss of power: wipes the storage, and makes a new scheduler at another address, from
 * the ready-made plan if there is one. */
mts_scheduler *scenario_restart(const struct scenario *scenario);

#endif
