#ifndef OM_PARALLEL_H
#define OM_PARALLEL_H

#include "geom/context.h"

/* Calls job(data, i) for every i below count, spread over the processor's cores. A job writes only
 * its own results, so the outcome does not depend on the number of threads. */
bool om_parallel_for(om_context *context, const char *stage, int count,
                     void (*job)(void *data, int index), void *data);

#endif
