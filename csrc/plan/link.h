/* The quickest clear way between two measuring points. */
#ifndef OM_LINK_H
#define OM_LINK_H

#include "geom/motion.h"
#include "plan/reach.h"

typedef enum { OM_STRAIGHT, OM_AROUND, OM_OVER } om_link_kind;

typedef struct {
    om_link_kind kind;
    int via_count;
    om_vec vias[2];
    double seconds;
} om_link;

/* From one stand-off to the other. There always is a link: the probe can go straight up. */
om_link om_plan_link(const om_scene *scene, const om_reach_rules *rules, om_motion motion,
                     const om_target *from, const om_target *to);

#endif
