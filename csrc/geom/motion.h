/* A machine that stops at the end of every move, as it does when the probe is watched. */
#ifndef OM_MOTION_H
#define OM_MOTION_H

#include <math.h>

/* In mm and seconds. */
typedef struct {
    double speed, acceleration;
} om_motion;

static inline double om_move_seconds(om_motion motion, double length)
{
    double ramps = motion.speed * motion.speed / motion.acceleration;
    return length > ramps ? (length + ramps) / motion.speed
                          : 2 * sqrt(length / motion.acceleration);
}

#endif
