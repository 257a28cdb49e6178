/* One triangle against a point, a moving ball and a moving upright column. */
#ifndef OM_TRIANGLE_H
#define OM_TRIANGLE_H

#include "geom/vec.h"

/* The normal by the right-hand rule, as long as the triangle's area. */
static inline om_vec om_area_vector(const om_vec corners[3])
{
    return om_scale(om_cross(om_sub(corners[1], corners[0]), om_sub(corners[2], corners[0])), 0.5);
}

om_vec om_triangle_nearest(const om_vec corners[3], om_vec point);

/* The corners' shares in a point of the triangle. */
void om_triangle_weights(const om_vec corners[3], om_vec point, double weights[3]);

/* How far a ball can move along the unit vector `way` before it meets the triangle: zero when it
 * starts in contact, infinite when it never meets it. */
double om_triangle_cast_ball(const om_vec corners[3], om_vec centre, om_vec way, double radius);

/* Whether the triangle meets an upright cylinder that rises without end from a flat foot, while
 * the middle of the foot moves from one point to another. */
bool om_triangle_meets_column(const om_vec corners[3], om_vec from, om_vec to, double radius);

#endif
