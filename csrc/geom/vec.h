/* Vectors and boxes, passed by value. */
#ifndef OM_VEC_H
#define OM_VEC_H

#include <math.h>
#include <stdbool.h>

#define OM_PI 3.14159265358979323846

typedef struct {
    double x, y, z;
} om_vec;

/* Coordinates on a surface or in a plane. */
typedef struct {
    double u, v;
} om_uv;

typedef struct {
    om_vec low, high;
} om_box;

#ifndef __cplusplus

#define OM_UP ((om_vec){0, 0, 1})

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double om_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double om_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double om_clamp(double x, double low, double high)
{
    return om_min(om_max(x, low), high);
}

static inline om_vec om_add(om_vec a, om_vec b)
{
    return (om_vec){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline om_vec om_sub(om_vec a, om_vec b)
{
    return (om_vec){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline om_vec om_scale(om_vec a, double k)
{
    return (om_vec){a.x * k, a.y * k, a.z * k};
}

/* from + distance * way */
static inline om_vec om_along(om_vec from, om_vec way, double distance)
{
    return om_add(from, om_scale(way, distance));
}

static inline om_vec om_lerp(om_vec a, om_vec b, double t)
{
    return om_along(a, om_sub(b, a), t);
}

static inline double om_dot(om_vec a, om_vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline om_vec om_cross(om_vec a, om_vec b)
{
    return (om_vec){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double om_length(om_vec a)
{
    return sqrt(om_dot(a, a));
}

static inline double om_distance(om_vec a, om_vec b)
{
    return om_length(om_sub(a, b));
}

/* The zero vector stays zero. */
static inline om_vec om_unit(om_vec a)
{
    double length = om_length(a);
    return length > 0 ? om_scale(a, 1 / length) : a;
}

/* The part of `a` that is square to a unit axis. */
static inline om_vec om_across(om_vec a, om_vec axis)
{
    return om_along(a, axis, -om_dot(a, axis));
}

static inline om_vec om_perpendicular(om_vec axis)
{
    return om_unit(om_across(fabs(axis.x) < 0.9 ? (om_vec){1, 0, 0} : (om_vec){0, 1, 0}, axis));
}

static inline om_vec om_at_height(om_vec a, double z)
{
    return (om_vec){a.x, a.y, z};
}

/* Turns about the origin by a rotation vector: its direction is the axis, its length the angle. */
static inline om_vec om_turn(om_vec a, om_vec rotation)
{
    double angle = om_length(rotation);
    om_vec axis = om_unit(rotation);
    om_vec swung = om_along(a, om_across(a, axis), cos(angle) - 1);
    return om_along(swung, om_cross(axis, a), sin(angle));
}

static inline om_vec om_nearest_on_segment(om_vec point, om_vec a, om_vec b)
{
    om_vec span = om_sub(b, a);
    double square = om_dot(span, span);
    return square > 0 ? om_along(a, span, om_clamp(om_dot(om_sub(point, a), span) / square, 0, 1))
                      : a;
}

static inline om_box om_empty_box(void)
{
    return (om_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline om_box om_box_with(om_box box, om_vec p)
{
    return (om_box){{om_min(box.low.x, p.x), om_min(box.low.y, p.y), om_min(box.low.z, p.z)},
                    {om_max(box.high.x, p.x), om_max(box.high.y, p.y), om_max(box.high.z, p.z)}};
}

/* Zero inside the box. */
static inline double om_box_distance_squared(om_box box, om_vec p)
{
    om_vec nearest = {om_clamp(p.x, box.low.x, box.high.x), om_clamp(p.y, box.low.y, box.high.y),
                      om_clamp(p.z, box.low.z, box.high.z)};
    om_vec gap = om_sub(p, nearest);
    return om_dot(gap, gap);
}

#endif
#endif
