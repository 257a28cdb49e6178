/* Flat coordinates for a feature, roughly in mm, that run across all its faces and seams. On a
 * surface of revolution u goes around the axis and v along it; elsewhere u is the longer way. */
#ifndef OM_CHART_H
#define OM_CHART_H

#include "features/features.h"

typedef struct {
    const om_model *model;
    const om_feature *feature;
    om_vec origin, x, y, z;
    om_uv scale;     /* mm for one radian, or for one unit of a free form's parameter */
    om_uv start;     /* where angles begin: in the widest gap, if the feature has one */
    bool transposed; /* u is a free form's second parameter */
    bool goes_round; /* u closes on itself */
} om_chart;

om_chart om_chart_of(const om_model *model, const om_feature *feature);

/* For a point on or near the given triangle. */
om_uv om_chart_place(const om_chart *chart, om_patch patch, om_vec point);

/* The feature's extent, with u as X and v as Y. */
om_box om_chart_bounds(const om_chart *chart);

/* The point of the untrimmed surface; false where it has none. */
bool om_chart_point(const om_chart *chart, om_uv place, om_vec *point);

#endif
