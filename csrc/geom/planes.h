/* Where planes meet, when they may be too few, too many or nearly parallel. */
#ifndef OM_PLANES_H
#define OM_PLANES_H

#include "geom/vec.h"

/* The sums of a least-squares problem. Start it as {0}. */
typedef struct {
    om_vec rows[3], right;
} om_planes;

/* The plane of the steps whose dot product with a unit normal is `distance`. */
static inline void om_add_plane(om_planes *planes, om_vec normal, double distance)
{
    planes->rows[0] = om_along(planes->rows[0], normal, normal.x);
    planes->rows[1] = om_along(planes->rows[1], normal, normal.y);
    planes->rows[2] = om_along(planes->rows[2], normal, normal.z);
    planes->right = om_along(planes->right, normal, distance);
}

/* A short step toward all of them. Planes within an angle of about sqrt(damping) count as one, so
 * that a small gap between them does not send the step far along. */
static inline om_vec om_step_to_planes(om_planes planes, double damping)
{
    om_vec *rows = planes.rows;
    rows[0].x += damping;
    rows[1].y += damping;
    rows[2].z += damping;
    om_vec step = om_scale(om_cross(rows[1], rows[2]), planes.right.x);
    step = om_along(step, om_cross(rows[2], rows[0]), planes.right.y);
    step = om_along(step, om_cross(rows[0], rows[1]), planes.right.z);
    return om_scale(step, 1 / om_dot(rows[0], om_cross(rows[1], rows[2])));
}

#endif
