/* A firmware's own arithmetic: the C math library, doubles and 64-bit division. */
#include <math.h>

volatile float single = 2;
volatile double wide = 3;
volatile long long whole = 5;

void c_math(void)
{
    single = sqrtf(single) + floorf(single) + fmodf(single, 3) + expf(single) + logf(single);
    wide = (wide + single) * wide / (double)whole - sqrt(wide);
    whole = whole / (long long)wide;
}
