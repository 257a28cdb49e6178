/* A smooth function through measured deviations, which fades to zero away from them. It is kernel
 * ridge regression, with the kernel's length and the weight of smoothing chosen by leave-one-out
 * cross-validation. */
#ifndef OM_SMOOTH_H
#define OM_SMOOTH_H

#include "geom/context.h"
#include "geom/vec.h"

typedef struct {
    om_vec point, normal;
    double value; /* a deviation; in a sheet, a weight */
} om_reading;

/* The function, over faces that run smoothly into one another. */
typedef struct {
    int group;
    double length;  /* of the kernel */
    double spacing; /* of the data. It holds in full to 1.5 spacings, and is gone at 3. */
    int count;
    const om_reading *centres;
} om_sheet;

/* A `spacing` of zero takes it from the data. The centres live in the arena. *scatter is the root
 * mean square by which a reading that was left out is missed. */
bool om_smooth(om_context *context, om_arena *arena, const om_reading *readings, int count,
               double spacing, om_sheet *sheet, double *scatter);

double om_sheet_value(const om_sheet *sheet, om_vec point, om_vec normal);

#endif
