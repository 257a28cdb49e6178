/* A short path or round trip through points: Lin-Kernighan chains of 3-opt moves, which include
 * Or-opt, restarted by double-bridge kicks. The same problem always gives the same order. */
#ifndef OM_TOUR_H
#define OM_TOUR_H

#include "geom/context.h"
#include "geom/vec.h"

typedef struct {
    const om_vec *points;
    int count;
    bool closed;
    int kicks;
    /* The rest is optional. */
    const int *groups;   /* points that belong together */
    bool group_by_group; /* each group is finished before the next */
    /* Replaces the distance. It must be symmetric and safe on any thread, and is asked sparingly.
     */
    double (*cost)(const void *data, int a, int b);
    double (*least_cost)(const void *data, double distance); /* never above `cost` */
    const void *data;
    const double *end_costs; /* of starting or ending an open path at each point */
} om_tour_problem;

bool om_find_tour(om_context *context, const om_tour_problem *problem, int *order);

#endif
