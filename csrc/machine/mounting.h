/* A machine's errors as a tool sees them in the work frame, which is parallel to its slides.
 * Rotary axes stand at zero. */
#ifndef OM_MOUNTING_H
#define OM_MOUNTING_H

#include "machine/chain.h"

typedef struct {
    const om_chain *chain; /* NULL for a machine without errors */
    om_vec origin;         /* the machine's position when the tool's tip is at the work zero */
    double tool_length;
    om_vec zero_error; /* what touching off at the work zero has taken out, if it was done */
} om_mounting;

/* The error of the point of the tool that is at `offset` from its tip. `way` is the direction of
 * travel, or zero for the mean of both. */
om_vec om_mounted_error(const om_mounting *mounting, om_vec tip, om_vec offset, om_vec way);

#endif
