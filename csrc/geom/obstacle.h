/* A set of triangles that a probe must stay clear of, and the sweeps that ask whether it does.
 * Queries change nothing, so any number of threads may run them. */
#ifndef OM_OBSTACLE_H
#define OM_OBSTACLE_H

#include "geom/context.h"
#include "geom/tree.h"

typedef struct {
    om_vec corners[3];
    int source; /* the caller's number for it */
} om_facet;

typedef struct {
    om_facet *facets; /* in the order of the tree's leaves */
    int facet_count;
    om_tree tree;
    om_box box;
} om_obstacle;

/* An upright cylinder that rises without end. */
typedef struct {
    double radius;
    double rise; /* of its foot above the point that moves */
} om_column;

typedef struct {
    const om_facet *facet; /* NULL when nothing is met */
    double distance;
} om_meeting;

bool om_obstacle_build(om_context *context, om_arena *arena, const om_facet *facets, int count,
                       om_obstacle *obstacle);

/* The first facet that a ball meets on its way. A radius of zero casts a ray. */
om_meeting om_first_meeting(const om_obstacle *obstacle, om_vec from, om_vec to, double radius);

bool om_blocks_ball(const om_obstacle *obstacle, om_vec from, om_vec to, double radius);
bool om_blocks_column(const om_obstacle *obstacle, om_vec from, om_vec to, om_column column);

/* Whether `offends` holds for any facet whose box is within a radius of a point.
 */
bool om_any_facet_near(const om_obstacle *obstacle, om_vec centre, double radius,
                       bool (*offends)(void *data, const om_facet *facet), void *data);

/* The lowest height, not under `least`, at which the column passes level between two places. */
double om_passing_height(const om_obstacle *obstacle, om_vec from, om_vec to, om_column column,
                         double least);

#endif
