/* The order of the measuring points and the links between them. */
#ifndef OM_ROUTE_H
#define OM_ROUTE_H

#include "plan/link.h"

typedef struct {
    om_motion motion;
    double safe_height; /* of the ball's centre, where the route starts and ends */
    bool by_feature;    /* finish each feature before the next */
} om_route_rules;

/* `order` takes the targets' numbers in visiting order, and links[i] leads to order[i]. The first
 * link comes straight down from the safe height, and its one via is the top of that descent. */
bool om_plan_route(om_context *context, const om_scene *scene, const om_reach_rules *reach,
                   om_route_rules rules, const om_target *targets, int count, int *order,
                   om_link *links);

#endif
