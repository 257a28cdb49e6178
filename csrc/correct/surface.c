/* A B-spline through the shifted face. It keeps the face's own parameters and breaks, so the old
 * trimming curves lead straight to the new ones, and a polynomial surface is held exactly. */
#include "correct/job.h"

enum { MOST_ROUNDS = 10, MOST_POLES = 150000, FIRST_SPANS = 48, LARGEST_GRID = 50 };

/* A miss along the surface does not change its shape, but makes its edges harder to follow. */
static const double sliding_share = 0.1;

typedef struct {
    const om_job *job;
    int face;
    const om_face_work *work;
    om_knots knots[2]; /* the face's own, with a margin and more spans */
    bool along_normal;
    om_knots grid_knots[2];
    om_vec *grid; /* the poles of the shift, in a single pass */
} fitting;

static double extent(const om_face_work *work, int way)
{
    return (om_knots_at(&work->knots[way], 1) - om_knots_at(&work->knots[way], 0)) *
           (way ? work->speed.v : work->speed.u);
}

/* From values at the sites, with v running fastest, to poles. */
static bool interpolate_net(om_context *context, const om_knots knots[2], double *const sites[2],
                            om_vec *net)
{
    int rows = om_pole_count(&knots[0]), columns = om_pole_count(&knots[1]);
    bool ok = om_occt_interpolate(context, &knots[0], sites[0], (double *)net, 3 * columns);
    for (int i = 0; ok && i < rows; i++)
        ok = om_occt_interpolate(context, &knots[1], sites[1], (double *)&net[i * columns], 3);
    return ok;
}

/* The single pass of Ko, Park and Kim: the error at evenly spaced points, mirrored once. */
static bool lay_grid(om_context *context, om_arena *arena, fitting *f)
{
    const om_job *job = f->job;
    bool swapped = extent(f->work, 0) < extent(f->work, 1);
    double sites[2][LARGEST_GRID] = {{0}};
    int counts[2];
    for (int way = 0; way < 2; way++) {
        const om_knots *own = &f->work->knots[way];
        int n = counts[way] = (int)om_clamp(job->rules.grid[way != swapped], 2, LARGEST_GRID);
        f->grid_knots[way] =
            om_knots_between(n > 3 ? 3 : n - 1, om_knots_at(own, 0), om_knots_at(own, 1));
        for (int i = 0; i < n; i++) {
            sites[way][i] = om_knots_at(own, i / (n - 1.0));
            if (i > 1 && i < n - 2)
                om_add_knot(&f->grid_knots[way], sites[way][i], 1);
        }
    }
    f->grid = OM_NEW(context, arena, om_vec, counts[0] * counts[1]);
    if (!f->grid)
        return false;
    for (int i = 0; job->rules.chosen[f->face] && i < counts[0] * counts[1]; i++) {
        om_station s = om_station_at(
            job, f->face, (om_uv){sites[0][i / counts[1]], sites[1][i % counts[1]]}, NULL);
        om_vec shift = om_field_shift(job->field, f->face, s.point, s.normal, 1);
        f->grid[i] = f->along_normal ? om_scale(s.normal, om_dot(shift, s.normal)) : shift;
    }
    return interpolate_net(context, f->grid_knots, (double *[]){sites[0], sites[1]}, f->grid);
}

static om_vec grid_shift(const fitting *f, om_uv at)
{
    om_context ignored = {0};
    double row[3 * LARGEST_GRID], shift[3] = {0};
    if (om_occt_spline_value(&ignored, &f->grid_knots[0], (double *)f->grid,
                             3 * om_pole_count(&f->grid_knots[1]), at.u, row))
        om_occt_spline_value(&ignored, &f->grid_knots[1], row, 3, at.v, shift);
    return (om_vec){shift[0], shift[1], shift[2]};
}

/* The new surface's ideal point. Along the normal, that is the place which the whole vector brings
 * onto this one's normal: the plain projection would miss on a small radius. */
static om_station ideal_at(const fitting *f, om_uv at)
{
    om_jet jet;
    om_station start = om_station_at(f->job, f->face, at, &jet), s = start;
    for (int round = 0; f->along_normal && !f->grid && round < 4; round++) {
        om_vec aside = om_across(om_sub(start.point, om_add(s.point, s.shift)), start.normal);
        om_uv step = om_step_on_surface(&jet, f->work->speed, (bool[2]){false, false}, aside);
        s = om_station_at(f->job, f->face, (om_uv){s.at.u + step.u, s.at.v + step.v}, &jet);
    }
    start.point = om_add(s.point, f->grid ? grid_shift(f, at) : s.shift);
    return start;
}

static bool misses(const fitting *f, om_uv at, double aim)
{
    const om_knots *own = f->work->knots;
    if (fabs(om_knots_share(&own[0], at.u) - 0.5) > 0.501 ||
        fabs(om_knots_share(&own[1], at.v) - 0.5) > 0.501)
        return false;
    om_station ideal = ideal_at(f, at);
    om_jet jet = {0};
    om_occt_evaluate_new(f->job->reshaping, f->face, at, &jet);
    om_vec gap = om_sub(jet.point, ideal.point);
    return !(om_max(fabs(om_dot(gap, ideal.normal)), sliding_share * om_length(gap)) <= aim);
}

/* Between the sites of one parameter, on those of the other, a miss is that parameter's own. */
static bool mark_between_sites(const fitting *f, double *const sites[2], int way, double aim,
                               bool *marked)
{
    bool any = false;
    int count = om_pole_count(&f->knots[way]), others = om_pole_count(&f->knots[!way]);
    for (int i = 1; i < count; i++) {
        double middle = (sites[way][i - 1] + sites[way][i]) / 2;
        bool *mark = &marked[om_span_of(&f->knots[way], middle)];
        for (int k = 0; k < others && !*mark; k++)
            *mark =
                misses(f, way ? (om_uv){sites[0][k], middle} : (om_uv){middle, sites[1][k]}, aim);
        any |= *mark;
    }
    return any;
}

/* At a cone's tip the shift depends on the side. The tip must still be one point, or a reader of
 * STEP, which has no edges without length, would not know it. */
static void close_poles(const fitting *f, om_vec *net)
{
    const int counts[2] = {om_pole_count(&f->knots[0]), om_pole_count(&f->knots[1])};
    const int strides[2] = {counts[1], 1};
    for (int way = 0; way < 2; way++)
        for (int end = 0; end < 2; end++) {
            if (f->work->sides[way][end] != OM_POLE)
                continue;
            om_vec *row = net + end * (counts[way] - 1) * strides[way], mean = {0, 0, 0};
            for (int i = 0; i < counts[!way]; i++)
                mean = om_along(mean, row[i * strides[!way]], 1.0 / counts[!way]);
            for (int i = 0; i < counts[!way]; i++)
                row[i * strides[!way]] = mean;
        }
}

/* Sets *refined when it has added knots. */
static bool fit_once(om_context *context, om_arena *arena, fitting *f, double aim, bool *refined)
{
    int rows = om_pole_count(&f->knots[0]), columns = om_pole_count(&f->knots[1]);
    double *const sites[2] = {om_knot_sites(context, arena, &f->knots[0]),
                              om_knot_sites(context, arena, &f->knots[1])};
    om_vec *net = OM_NEW(context, arena, om_vec, rows * columns);
    if (!sites[0] || !sites[1] || !net)
        return false;
    for (int i = 0; i < rows * columns; i++)
        net[i] = ideal_at(f, (om_uv){sites[0][i / columns], sites[1][i % columns]}).point;
    close_poles(f, net);
    if (!interpolate_net(context, f->knots, sites, net) ||
        !om_occt_set_surface(context, f->job->reshaping, f->face, f->knots, net))
        return false;
    bool marked[2][OM_MOST_SPANS] = {{false}};
    bool any = mark_between_sites(f, sites, 0, aim, marked[0]);
    any |= mark_between_sites(f, sites, 1, aim, marked[1]);
    for (int i = 0; !any && i < f->work->fitted_count; i++) {
        om_uv at = f->work->fitted[i].at;
        if (misses(f, at, aim))
            marked[0][om_span_of(&f->knots[0], at.u)] = marked[1][om_span_of(&f->knots[1], at.v)] =
                true;
    }
    *refined = false;
    for (int way = 0; way < 2 && rows * columns < MOST_POLES; way++)
        *refined |= om_split_spans(&f->knots[way], marked[way]);
    return true;
}

/* The edges slide as the neighbours move, so the surface goes on a little past them. */
static void lay_knots(fitting *f)
{
    const om_face_work *work = f->work;
    double largest = 0;
    for (int i = 0; i < work->fitted_count; i++)
        largest = om_max(largest, om_length(work->fitted[i].shift));
    for (int way = 0; way < 2; way++) {
        const om_knots *own = &work->knots[way];
        om_knots *knots = &f->knots[way];
        double margin = om_min((0.2 + 3 * largest) / extent(work, way), 0.25);
        *knots = *own;
        if (work->sides[way][0] == OM_FREE_SIDE)
            knots->values[0] = om_knots_at(own, -margin);
        if (work->sides[way][1] == OM_FREE_SIDE)
            knots->values[knots->count - 1] = om_knots_at(own, 1 + margin);
        om_limit_spans(knots,
                       om_max(f->job->field->spacing / extent(work, way), 1.0 / FIRST_SPANS));
        /* A seam or a pole must move with the faces that meet it. */
        f->along_normal &=
            work->sides[way][0] == OM_FREE_SIDE && work->sides[way][1] == OM_FREE_SIDE;
    }
}

bool om_fit_spline(om_context *context, const om_job *job, int face, double aim)
{
    fitting f = {.job = job,
                 .face = face,
                 .work = &job->faces[face],
                 .along_normal = job->rules.along_normal};
    om_arena scratch = {0};
    lay_knots(&f);
    bool ok = !job->rules.grid[0] || lay_grid(context, &scratch, &f), refined = true;
    for (int round = 0; ok && refined && round < MOST_ROUNDS; round++)
        ok = fit_once(context, &scratch, &f, aim, &refined);
    om_release(&scratch);
    return ok;
}
