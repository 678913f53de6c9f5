/* What twin.c and twin.cpp share. They make the same calls, and pass every result and output to `note`.
 * KIND selects the scheduler. */
#include <stddef.h>

#define EXPORTED 1
#define TABLE 2
#define AUTO 3
#define TREE 4
#define CACHE 5
#define LINE 6

/* As many as the exported plan has. */
#define MODES 6

#ifdef __cplusplus
extern "C" {
#endif

void note(int result, const void *output, size_t size);
void make_calls(void);

/* These are in another file, so that the compiler cannot fold them into the calls. */
extern const float switch_cost[MODES * MODES];
extern float cost[MODES];
void next_costs(void);

#ifdef __cplusplus
}
#endif
