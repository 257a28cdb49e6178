/* The knots of a clamped B-spline that is refined until it fits. */
#ifndef OM_SPLINE_H
#define OM_SPLINE_H

#include "geom/context.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { OM_MOST_SPANS = 512 };

/* Where a curve, or one direction of a surface, is less than smooth. */
typedef struct {
    int degree;                       /* that suits it */
    int count;                        /* of knots, with both ends */
    double values[OM_MOST_SPANS + 1]; /* ascending */
    int repeats[OM_MOST_SPANS + 1];
} om_knots;

om_knots om_knots_between(int degree, double first, double last);

/* The parameter at a share of the whole range, and the reverse. */
double om_knots_at(const om_knots *knots, double share);
double om_knots_share(const om_knots *knots, double value);

/* Does nothing outside the ends, on another knot, or when there is no room. */
void om_add_knot(om_knots *knots, double value, int repeats);

/* Adds knots until no span is longer than this share of the whole. */
void om_limit_spans(om_knots *knots, double share);

/* Halves the marked spans. False when none could be. */
bool om_split_spans(om_knots *knots, const bool *marked);

int om_span_of(const om_knots *knots, double value);

int om_pole_count(const om_knots *knots);

/* The Greville sites, one for each pole: interpolation there is always well posed. */
double *om_knot_sites(om_context *context, om_arena *arena, const om_knots *knots);

#ifdef __cplusplus
}
#endif
#endif
