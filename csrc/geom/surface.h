/* The analytic surfaces, in closed form. */
#ifndef OM_SURFACE_H
#define OM_SURFACE_H

#include "geom/vec.h"

typedef enum { OM_PLANE, OM_CYLINDER, OM_CONE, OM_SPHERE, OM_TORUS, OM_FREEFORM } om_surface_kind;

typedef struct {
    om_surface_kind kind;
    om_vec origin;     /* on the plane or the axis; the centre of a sphere or torus */
    om_vec axis;       /* a plane's outward normal; a cone's radius grows along it */
    double radius;     /* a cone's at the origin; a torus's major radius */
    double tube;       /* a torus's minor radius */
    double half_angle; /* of a cone */
    bool inside;       /* the material lies around the surface, as in a bore */
} om_surface;

/* A place on a surface. */
typedef struct {
    om_vec point, normal;
    double hollow_radius; /* the tightest concave radius there; infinite where there is none */
} om_spot;

/* The place nearest to a point. Not for free-form surfaces. */
om_spot om_surface_project(const om_surface *surface, om_vec point);

/* Positive outside the material. */
double om_surface_distance(const om_surface *surface, om_vec point);

/* The same surface with its origin level with a point, where it has that freedom. */
om_surface om_surface_centred(om_surface surface, om_vec middle);

/* The same surface, with the material on the same side. */
bool om_surface_same(const om_surface *a, const om_surface *b);

#endif
