/* How many points a feature gets, by fuzzy inference. docs/planning.md has the rule base. */
#ifndef OM_COUNT_H
#define OM_COUNT_H

#include "geom/surface.h"

/* Never falls as the area grows, as the resolution gets finer or as repeatability gets worse.
 * The inputs are mm squared, mm and mm. The result is not rounded. */
double om_fuzzy_count(om_surface_kind kind, double area, double resolution, double repeatability);

/* The fewest points that the method gives such a surface. */
int om_least_count(om_surface_kind kind);

#endif
