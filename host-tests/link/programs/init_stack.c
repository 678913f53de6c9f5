/* mts_init builds the scheduler in the caller's storage: the stack that it takes is small, and
 * does not grow with the table. Each call runs on a painted stack of its own. */
#include <mts.h>

#include <stdio.h>
#include <string.h>
#include <ucontext.h>

enum { FEW = 16, MANY = 256, PAINT = 0xA5, STACK_LIMIT = 4096 };

static MTS_STORAGE(storage, MANY);
static float switch_cost[MANY * MANY];
static mts_config config = MTS_CONFIG_DEFAULT;
static mts_result result;

static void init(void)
{
    mts_scheduler *scheduler;
    result = mts_init(&storage, sizeof storage, &config, &scheduler);
}

static size_t stack_for(uint32_t policy, uint32_t modes)
{
    /* Nested pairs of clusters, so that the tree gets deeper with the modes. */
    for (uint32_t from = 0; from < modes; from++)
        for (uint32_t to = 0; to < modes; to++) {
            float cost = from != to;
            for (uint32_t apart = from ^ to; apart > 1; apart /= 2)
                cost *= 6;
            switch_cost[from * modes + to] = cost;
        }
    config.policy = policy;
    config.modes = modes;
    config.switch_cost = switch_cost;

    static unsigned char stack[1 << 20];
    static ucontext_t caller, callee;
    memset(stack, PAINT, sizeof stack);
    getcontext(&callee);
    callee.uc_stack.ss_sp = stack;
    callee.uc_stack.ss_size = sizeof stack;
    callee.uc_link = &caller;
    makecontext(&callee, init, 0);
    swapcontext(&caller, &callee);

    size_t untouched = 0;
    while (untouched < sizeof stack && stack[untouched] == PAINT)
        untouched++;
    return result == MTS_OK ? sizeof stack - untouched : SIZE_MAX;
}

int main(void)
{
    int failed = 0;
    for (uint32_t policy = MTS_POLICY_AUTO; policy <= MTS_POLICY_GREEDY; policy++) {
        size_t few = stack_for(policy, FEW), many = stack_for(policy, MANY);
        printf("policy %u: %zu bytes for %d modes, %zu for %d\n", (unsigned)policy, few, FEW, many, MANY);
        failed |= few == 0 || few > STACK_LIMIT || many > few;
    }
    /* The network takes no more than FEW modes. */
    size_t network = stack_for(MTS_POLICY_NETWORK, FEW);
    printf("the network: %zu bytes for %d modes\n", network, FEW);
    return failed || network == 0 || network > STACK_LIMIT;
}
