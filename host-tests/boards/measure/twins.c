/* With b children and the exponent t, let a_u be how far child u lies above child v. When v rises by x,
 * b times its share is f(x) = 1 + sum of (a_u - x)^t. One pass finds that polynomial, and no other
 * child's share is needed. */
#include "twins.h"

#include "random.h"

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

enum { T = EXPONENT };

/* Newton's method stops after a step this small, in widths. The error is then about its square. */
#define SMALL_STEP 1e-3f
/* RHST's OddExponent has a tenth of the distance as its width, and its TwoStable half of that. */
#define DISTANCE_IN_WIDTHS 10.0f

/* f(x) is the sum of term[k] * x^k. */
struct polynomial {
    float term[T + 1];
};

INLINE float draw(uint32_t *random)
{
    return (float)random_below(random, 65536) * (1.0f / 65536);
}

INLINE float even_power(float base)
{
    const float square = base * base;
    return T == 3 ? square : square * square;
}

INLINE float power(float base)
{
    return base * even_power(base);
}

INLINE float value(const struct polynomial *f, float x)
{
    float sum = f->term[T];
    UNROLLED for (int k = T - 1; k >= 0; k--)
        sum = sum * x + f->term[k];
    return sum;
}

INLINE float slope(const struct polynomial *f, float x)
{
    float sum = T * f->term[T];
    UNROLLED for (int k = T - 1; k >= 1; k--)
        sum = sum * x + (float)k * f->term[k];
    return sum;
}

INLINE float integral(const struct polynomial *f, float x)
{
    float sum = f->term[T] * (1.0f / (T + 1));
    UNROLLED for (int k = T - 1; k >= 0; k--)
        sum = sum * x + f->term[k] * (1.0f / (float)(k + 1));
    return sum * x;
}

INLINE struct polynomial share_of(const struct odd_exponent *self, size_t child)
{
    const float own = self->level[child];
    float sum[T + 1] = {(float)(self->children - 1)};
    for (size_t other = 0; other < self->children; other++) {
        const float gap = self->level[other] - own;
        float product = gap;
        UNROLLED for (int k = 1; k <= T; k++, product *= gap)
            sum[k] += product;
    }
    struct polynomial f = {{1 + sum[T]}};
    int binomial = 1;
    UNROLLED for (int k = 1; k <= T; k++) {
        binomial = -binomial * (T + 1 - k) / k;
        f.term[k] = (float)binomial * sum[T - k];
    }
    return f;
}

/* Holds a rise at the root of f, and returns f there. */
INLINE float clip(const struct odd_exponent *self, const struct polynomial *f, float *rise)
{
    const float share = value(f, *rise);
    if (share > 0)
        return share;
    /* The root is at most `reach` above the others' mean. Beyond the root f is concave, so Newton's method descends to it. */
    const float bound = self->reach - f->term[T - 1] / (T * f->term[T]);
    float x = *rise < bound ? *rise : bound, step;
    do {
        step = value(f, x) / slope(f, x);
        x -= step;
    } while (step > SMALL_STEP);
    *rise = x;
    return 0;
}

/* Raises a child whose f falls from `before` to `after`. If it was the choice, it may hand that to a child that gains. */
INLINE void raise_child(struct odd_exponent *self, size_t child, float rise, float before, float after)
{
    float *level = self->level;
    const float from = level[child], to = from + rise;
    if (child == self->choice) {
        float rest = draw(&self->random) * before - after;
        for (size_t other = 0; rest >= 0 && other < self->children; other++) {
            if (other == child)
                continue;
            rest -= power(to - level[other]) - power(from - level[other]);
            self->choice = other;
        }
    }
    level[child] = to;
    /* Large levels would lose their low digits. */
    if (to > 4) {
        for (size_t other = 0; other < self->children; other++)
            level[other] -= to;
    }
}

static void start(struct odd_exponent *self, float *level, size_t children, float width, uint32_t seed)
{
    /* The reach is (b - 1)^(-1/t), which Newton's method nears from above. */
    float reach = 1;
    for (int round = 0; round < 12; round++)
        reach -= (power(reach) - 1 / (float)(children - 1)) / (T * even_power(reach));
    *self = (struct odd_exponent){children, 0, level, 1 / width, reach, seed};
}

void odd_exponent_start(struct odd_exponent *self, float *level, size_t modes, float distance, uint32_t seed)
{
    start(self, level, modes, distance, seed);
    for (size_t mode = 0; mode < modes; mode++)
        level[mode] = mode == 0 ? 0 : 1;
}

void odd_exponent_charge(struct odd_exponent *self, size_t mode, float cost)
{
    const struct polynomial f = share_of(self, mode);
    float rise = cost * self->per_cost;
    const float after = clip(self, &f, &rise);
    raise_child(self, mode, rise, f.term[0], after);
}

void odd_exponent_probabilities(const struct odd_exponent *self, float *probability)
{
    for (size_t child = 0; child < self->children; child++)
        probability[child] = share_of(self, child).term[0] / (float)self->children;
}

/* 2^x - 1 for x from 0 to 30, from the Taylor series about the nearest whole number. */
static float exp2_minus_1(float x)
{
    const int whole = (int)(x + 0.5f);
    const float y = (x - (float)whole) * 0.69314718f;
    const float series = 1 + y * (1 + y * (0.5f + y * (1.0f / 6 + y * (1.0f / 24 + y * (1.0f / 120 + y * (1.0f / 720))))));
    return (float)(INT32_C(1) << whole) * series - 1;
}

/* How far the level of the rest goes up, in widths times b, when a child rises by x. Also gives the slope of that.
 *
 * It is x less the growth of the potential over the ratio. The potential's term in |a_u - x|^t is 1 - f(x), plus twice
 * what the children above the risen one add, so only those children need a pass. */
INLINE float lift(const struct rhst *self, size_t child, const struct polynomial *f, float x, float *lift_slope)
{
    const float own = self->rest.level[child], share = value(f, x);
    float overtaken = 0, overtaking = 0;
    for (size_t other = 0; other < self->rest.children; other++) {
        if (self->rest.level[other] <= own)
            continue;
        const float gap = self->rest.level[other] - own;
        overtaken += power(gap);
        if (gap > x) {
            overtaken -= power(gap - x);
            overtaking += even_power(gap - x);
        }
    }
    const float growth = x - integral(f, x) + DISTANCE_IN_WIDTHS * (f->term[0] - share - 2 * overtaken);
    *lift_slope = 1 - self->per_ratio * (1 - share - DISTANCE_IN_WIDTHS * (slope(f, x) + 2 * T * overtaking));
    return x - self->per_ratio * growth;
}

/* Charges one of the rest, and returns TwoStable's new position. Its whole range is one width of the rest. */
INLINE float charge_rest(struct rhst *self, size_t child, float rise)
{
    const struct polynomial f = share_of(&self->rest, child);
    const float children = (float)self->rest.children, room = (1 - self->position) * children;
    float after = clip(&self->rest, &f, &rise), lift_slope, position = 1;
    const float wanted = lift(self, child, &f, rise, &lift_slope);
    if (wanted <= room) {
        position = self->position + wanted / children;
    } else {
        /* The child rises only as far as TwoStable has room for. */
        float step;
        rise *= room / wanted;
        do {
            const float excess = lift(self, child, &f, rise, &lift_slope) - room;
            step = excess / lift_slope;
            rise -= step;
        } while (step > SMALL_STEP || step < -SMALL_STEP);
        after = value(&f, rise);
    }
    raise_child(&self->rest, child, rise, f.term[0], after);
    return position;
}

void rhst_start(struct rhst *self, float *level, size_t modes, float distance, uint32_t seed)
{
    start(&self->rest, level, modes - 1, distance / DISTANCE_IN_WIDTHS, seed);
    for (size_t child = 0; child < modes - 1; child++)
        level[child] = 0;
    self->rest.choice = random_below(&self->rest.random, (uint32_t)modes - 1);
    const float ratio = 1 + 2 * DISTANCE_IN_WIDTHS * T / self->rest.reach;
    self->choice = 0;
    self->per_ratio = 1 / ratio;
    self->position = 1;
    self->rate = (ratio - 1) / (2 * DISTANCE_IN_WIDTHS) * 1.44269504f;
    self->weight = self->total = exp2_minus_1(self->rate);
}

void rhst_charge(struct rhst *self, size_t mode, float cost)
{
    const float rise = cost * self->rest.per_cost, before = self->weight;
    if (mode == 0)
        self->position = rise < self->position ? self->position - rise : 0;
    else
        self->position = charge_rest(self, mode - 1, rise);
    const float after = self->weight = exp2_minus_1(self->rate * self->position);

    /* Only the side that was charged can be left. The rest keep a choice of their own all the time. */
    int is_in_rest = self->choice != 0;
    if (mode == 0 && !is_in_rest)
        is_in_rest = draw(&self->rest.random) * before >= after;
    else if (mode != 0 && is_in_rest)
        is_in_rest = draw(&self->rest.random) * (self->total - before) < self->total - after;
    self->choice = is_in_rest ? 1 + self->rest.choice : 0;
}

void rhst_probabilities(const struct rhst *self, float *probability)
{
    probability[0] = self->weight / self->total;
    odd_exponent_probabilities(&self->rest, probability + 1);
    for (size_t child = 0; child < self->rest.children; child++)
        probability[1 + child] *= 1 - probability[0];
}
