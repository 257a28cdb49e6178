/* One new edge. Its curve in space and those on its faces are splines through the same places at
 * the same parameters, so they agree by construction. Lines and circles stay what they are where
 * they can, because CAM looks for them. */
#include "correct/meeting.h"

enum {
    MOST_SIZE = 3 + 2 * OM_MOST_USES,
    MOST_ROUNDS = 8,
    FIRST_SPANS = 48,
    KERNEL_CHECKS = 22 /* the steps in which the kernel tests an edge against its tolerance */
};

/* The splines follow the edge to this share of the correction's tolerance. */
static const double following_share = 0.2;

typedef struct {
    om_context *context;
    const om_job *job;
    int index;
    om_edge_facts facts;
    om_vec ends[2];
    om_vec pulls[2]; /* from the first guess at each end to its vertex */
    om_new_edge *edge;
} tracing;

static om_vec old_point(const tracing *t, double share, om_contact *contacts)
{
    return om_edge_contacts(t->context, t->job, t->index, &t->facts, share, contacts);
}

static om_vec guess_at(const tracing *t, double share, om_contact *contacts)
{
    return om_first_guess(t->job, old_point(t, share, contacts), contacts, t->facts.use_count);
}

static om_vec met_at(const tracing *t, double share, om_contact *contacts)
{
    om_vec guess = om_add(guess_at(t, share, contacts), om_lerp(t->pulls[0], t->pulls[1], share));
    return om_meet(t->job, guess, contacts, t->facts.use_count);
}

static om_vec analytic_point(const om_new_edge *edge, double at)
{
    return edge->kind == OM_CIRCLE
               ? om_along(om_along(edge->origin, edge->x, cos(at)), edge->y, sin(at))
               : om_along(edge->origin, edge->x, at);
}

/* The point, then its parameters on each face. Returns what om_touch does. */
static double sample(const tracing *t, double at, double *values)
{
    om_contact contacts[OM_MOST_USES];
    double share = om_knots_share(&t->edge->knots, at);
    om_vec point =
        t->edge->kind == OM_SPLINE ? met_at(t, share, contacts) : old_point(t, share, contacts);
    if (t->edge->kind != OM_SPLINE)
        point = analytic_point(t->edge, at);
    double gap = om_touch(t->job, point, contacts, t->facts.use_count);
    values[0] = point.x;
    values[1] = point.y;
    values[2] = point.z;
    for (int i = 0; i < t->facts.use_count; i++) {
        values[3 + 2 * i] = contacts[i].at.u;
        values[4 + 2 * i] = contacts[i].at.v;
    }
    return gap;
}

static bool shape_as_line(const tracing *t)
{
    double length = om_distance(t->ends[0], t->ends[1]);
    *t->edge = (om_new_edge){OM_LINE, t->ends[0], om_unit(om_sub(t->ends[1], t->ends[0])),
                             .knots = om_knots_between(3, 0, length)};
    return length > 1e-5;
}

static bool shape_as_circle(const tracing *t)
{
    om_contact contacts[OM_MOST_USES];
    double old_sweep = om_knots_at(&t->facts.knots, 1) - om_knots_at(&t->facts.knots, 0);
    bool wide = old_sweep > 1.5 * OM_PI;
    om_vec a = om_sub(met_at(t, wide ? 1.0 / 3 : 0.5, contacts), t->ends[0]);
    om_vec b = om_sub(wide ? met_at(t, 2.0 / 3, contacts) : t->ends[1], t->ends[0]),
           axis = om_cross(a, b);
    if (!(om_length(axis) > 1e-4 * om_dot(b, b)))
        return false;
    om_vec lean = om_sub(om_scale(a, om_dot(b, b)), om_scale(b, om_dot(a, a)));
    om_vec x = om_scale(om_cross(lean, axis), 0.5 / om_dot(axis, axis)),
           y = om_cross(om_unit(axis), x);
    om_vec centre = om_sub(t->ends[0], x), last = om_sub(t->ends[1], centre);
    double sweep =
        old_sweep + remainder(atan2(om_dot(last, y), om_dot(last, x)) - old_sweep, 2 * OM_PI);
    *t->edge = (om_new_edge){OM_CIRCLE, centre, x, y, .knots = om_knots_between(5, 0, sweep)};
    return sweep > 1e-4 && sweep < 2 * OM_PI + 1e-9;
}

static bool stays_on_faces(const tracing *t, int checks)
{
    double values[MOST_SIZE];
    for (int i = 1; i < checks; i++)
        if (!(sample(t, om_knots_at(&t->edge->knots, i / (double)checks), values) <=
              t->job->rules.tolerance))
            return false;
    return true;
}

static void choose_shape(const tracing *t)
{
    om_contact contacts[OM_MOST_USES];
    om_vec middle = old_point(t, 0.5, contacts);
    double length = 1.6 * (om_distance(old_point(t, 0, contacts), middle) +
                           om_distance(old_point(t, 1, contacts), middle));
    double spans = om_clamp(length / t->job->field->spacing, 1, FIRST_SPANS);
    if (t->facts.kind == OM_NO_LENGTH) {
        *t->edge = (om_new_edge){OM_NO_LENGTH, t->ends[0], .knots = t->facts.knots};
        return;
    }
    bool shaped = t->facts.kind == OM_LINE ? shape_as_line(t)
                                           : t->facts.kind == OM_CIRCLE && shape_as_circle(t);
    if (shaped && stays_on_faces(t, 8 + 3 * (int)spans))
        return;
    *t->edge = (om_new_edge){OM_SPLINE, .knots = t->facts.knots};
    om_limit_spans(&t->edge->knots, 1 / spans);
}

/* The edge's point in space, and then on each face. */
static void spread_out(const tracing *t, double at, const double *values, om_vec *points)
{
    points[0] = t->edge->kind == OM_SPLINE ? (om_vec){values[0], values[1], values[2]}
                                           : analytic_point(t->edge, at);
    for (int i = 0; i < t->facts.use_count; i++) {
        om_jet jet = {0};
        om_occt_evaluate_new(t->job->reshaping, t->facts.uses[i].face,
                             (om_uv){values[3 + 2 * i], values[4 + 2 * i]}, &jet);
        points[i + 1] = jet.point;
    }
}

/* As `spread_out`, from the splines. It widens the edge's tolerance to hold what it finds. */
static void follow(const tracing *t, double at, om_vec *points)
{
    double values[MOST_SIZE] = {0};
    om_new_edge *edge = t->edge;
    om_occt_spline_value(t->context, &edge->knots, edge->poles, 3 + 2 * t->facts.use_count, at,
                         values);
    spread_out(t, at, values, points);
    for (int i = 1; i <= t->facts.use_count; i++)
        edge->tolerance = om_max(edge->tolerance, om_distance(points[0], points[i]));
}

/* Marks the spans that miss. */
static bool fit_once(const tracing *t, om_arena *arena, bool *marked)
{
    om_new_edge *edge = t->edge;
    int count = om_pole_count(&edge->knots), size = 3 + 2 * t->facts.use_count;
    double *sites = om_knot_sites(t->context, arena, &edge->knots);
    edge->poles = OM_NEW(t->context, arena, double, count *size);
    if (!sites || !edge->poles)
        return false;
    for (int i = 0; i < count; i++)
        sample(t, sites[i], edge->poles + i * size);
    if (!om_occt_interpolate(t->context, &edge->knots, sites, edge->poles, size))
        return false;
    edge->tolerance = 0;
    for (int i = 1; i < count; i++) {
        double at = (sites[i - 1] + sites[i]) / 2, values[MOST_SIZE];
        om_vec wanted[1 + OM_MOST_USES], found[1 + OM_MOST_USES];
        follow(t, sites[i], found);
        follow(t, at, found);
        sample(t, at, values);
        spread_out(t, at, values, wanted);
        for (int k = 0; k <= t->facts.use_count; k++)
            if (om_distance(wanted[k], found[k]) > following_share * t->job->rules.tolerance)
                marked[om_span_of(&edge->knots, at)] = true;
    }
    return true;
}

bool om_trace_edge(om_context *context, om_arena *arena, const om_job *job, int index,
                   const om_new_vertex *vertices, om_new_edge *edge, double ends[2])
{
    tracing t = {.context = context, .job = job, .index = index, .edge = edge};
    if (!om_occt_edge_facts(context, job->reshaping, index, &t.facts))
        return false;
    if (t.facts.use_count == 0)
        return true;
    for (int end = 0; end < 2; end++) {
        om_contact contacts[OM_MOST_USES];
        t.ends[end] = vertices[t.facts.vertices[end]].point;
        t.pulls[end] = om_sub(t.ends[end], guess_at(&t, end, contacts));
    }
    choose_shape(&t);
    for (int round = 1;; round++) {
        bool marked[OM_MOST_SPANS] = {false};
        if (!fit_once(&t, arena, marked))
            return false;
        if (round == MOST_ROUNDS || !om_split_spans(&edge->knots, marked))
            break;
    }
    for (int i = 0; i <= KERNEL_CHECKS; i++) {
        om_vec points[1 + OM_MOST_USES];
        follow(&t, om_knots_at(&edge->knots, i / (double)KERNEL_CHECKS), points);
        for (int k = 0; i % KERNEL_CHECKS == 0 && k <= t.facts.use_count; k++)
            ends[i > 0] = om_max(ends[i > 0], om_distance(points[k], t.ends[i > 0]));
    }
    return context->status == OM_OK;
}
