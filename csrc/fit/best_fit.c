#include <lapacke.h>

#include "fit/fit.h"

enum { FREEDOMS = 6, ROUNDS = 3 };

/* A direction this much weaker than the strongest is taken as unconstrained. */
static const double weakest_constraint = 1e-3;

/* How far the measured point is from the moved tangent plane. */
static double residual(om_rigid_motion motion, om_vec point, om_vec normal, double deviation)
{
    return om_dot(om_sub(om_along(point, normal, deviation), om_moved(motion, point)),
                  om_turn(normal, motion.rotation));
}

bool om_best_fit(om_context *context, const om_vec *points, const om_vec *normals,
                 const double *deviations, int count, om_rigid_motion *motion, double *residuals)
{
    *motion = (om_rigid_motion){0};
    double span = 1e-3;
    for (int i = 0; i < count; i++)
        motion->pivot = om_along(motion->pivot, points[i], 1.0 / count);
    for (int i = 0; i < count; i++)
        span = om_max(span, om_distance(points[i], motion->pivot));
    int rows = count > FREEDOMS ? count : FREEDOMS;
    om_arena scratch = {0};
    double *matrix = OM_NEW(context, &scratch, double, (size_t)rows *FREEDOMS),
           *right = OM_NEW(context, &scratch, double, rows);
    bool ok = matrix && right;
    for (int round = 0; ok && count > 0 && round < ROUNDS; round++) {
        for (int i = 0; i < count; i++) {
            om_vec normal = om_turn(normals[i], motion->rotation);
            om_vec arm = om_sub(om_along(points[i], normals[i], deviations[i]),
                                om_add(motion->pivot, motion->shift));
            om_vec lever = om_scale(om_cross(arm, normal), 1 / span);
            const double row[FREEDOMS] = {normal.x, normal.y, normal.z, lever.x, lever.y, lever.z};
            for (int k = 0; k < FREEDOMS; k++)
                matrix[k * rows + i] = row[k];
            right[i] = residual(*motion, points[i], normals[i], deviations[i]);
        }
        double singular_values[FREEDOMS];
        lapack_int rank;
        if (LAPACKE_dgelss(LAPACK_COL_MAJOR, count, FREEDOMS, 1, matrix, rows, right, rows,
                           singular_values, weakest_constraint, &rank) != 0)
            ok = om_fail(context, OM_BAD_INPUT, "the best fit did not converge");
        motion->shift = om_add(motion->shift, (om_vec){right[0], right[1], right[2]});
        motion->rotation =
            om_along(motion->rotation, (om_vec){right[3], right[4], right[5]}, 1 / span);
    }
    for (int i = 0; ok && i < count; i++)
        residuals[i] = residual(*motion, points[i], normals[i], deviations[i]);
    om_release(&scratch);
    return ok;
}
