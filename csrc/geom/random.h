/* SplitMix64: the same sequence on every platform, with the state in the caller's hands. */
#ifndef OM_RANDOM_H
#define OM_RANDOM_H

#include <stdint.h>

#include "geom/vec.h"

/* Uniform in [0, 1). */
static inline double om_uniform(uint64_t *state)
{
    uint64_t bits = *state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return (double)((bits ^ (bits >> 31)) >> 11) * 0x1p-53;
}

static inline int om_random_below(uint64_t *state, int limit)
{
    return (int)(om_uniform(state) * limit);
}

static inline double om_gaussian(uint64_t *state)
{
    double radius = sqrt(-2 * log(1 - om_uniform(state)));
    return radius * cos(2 * OM_PI * om_uniform(state));
}

#endif
