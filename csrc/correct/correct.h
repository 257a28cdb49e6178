/* Control-surface correction: the same faces, edges and vertices, on geometry that has moved
 * against the predicted error. */
#ifndef OM_CORRECT_H
#define OM_CORRECT_H

#include "correct/field.h"
#include "model/model.h"

typedef struct {
    double tolerance;
    bool along_normal;  /* instead of by the whole vector */
    int grid[2];        /* for a single pass, points along a face's longer and shorter way; or 0 */
    const bool *chosen; /* for each face. The others stay where they are. */
} om_correction_rules;

/* The error of the cut at one place, positive where material is left. */
typedef struct {
    om_vec point;
    double face; /* numbered from 1 */
    double before, after;
} om_forecast;

typedef struct {
    om_shape *shape;        /* the caller frees it */
    bool *is_analytic;      /* for each face */
    om_forecast *forecasts; /* at places that were not fitted */
    int forecast_count;
    double widest_gap; /* between an edge and its faces, beyond what the design had */
} om_correction;

/* Faces that meet at less than this angle cannot move apart, so they are corrected together. */
#define OM_SMOOTH_JOIN 0.17

/* For each face, the lowest of those that it runs smoothly into. The result lives in the arena. */
int *om_smooth_groups(om_context *context, om_arena *arena, const om_model *model);

/* What correcting a face asks for. */
typedef struct {
    om_box tips; /* of the cutter, over the places that it can cut from above */
    double largest_shift;
} om_demand;

bool om_find_demands(om_context *context, const om_model *model, const om_field *field,
                     om_demand *demands);

/* The arrays live in the arena. A shape that is not valid is an error. */
bool om_correct(om_context *context, om_arena *arena, const om_model *model, const om_field *field,
                om_correction_rules rules, om_correction *correction);

#endif
