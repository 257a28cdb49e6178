/* Keeps a face analytic by moving its surface. CAM drills only upright cylinders and pockets only
 * level planes, so a shift alone is tried first, and a tilt last. */
#include <lapacke.h>

#include "correct/job.h"

enum { UNKNOWNS = 7, GROWTH = 6, REWEIGHTINGS = 12, MOST_PARTNERS = 16 };

/* What the normal leaves open, such as a slide along a plane, follows the whole vector. */
static const double sliding_weight = 1e-4;

typedef struct {
    om_station *stations;
    int count;
    om_vec pivot;
    double span;    /* turns are scaled by it, so that every unknown is a length */
    double outward; /* 1 where a larger radius adds material, -1 where it takes it away */
    bool may_turn, may_grow;
    double *weights;
} moving;

/* How each unknown moves a station in a direction. */
static void fill_row(const moving *m, const om_station *station, om_vec way, double row[UNKNOWNS])
{
    om_vec lever = om_scale(om_cross(om_sub(station->point, m->pivot), way), m->may_turn / m->span);
    const double filled[UNKNOWNS] = {way.x,
                                     way.y,
                                     way.z,
                                     lever.x,
                                     lever.y,
                                     lever.z,
                                     m->may_grow * m->outward * om_dot(station->normal, way)};
    for (int k = 0; k < UNKNOWNS; k++)
        row[k] = filled[k];
}

static bool solve(const moving *m, double values[UNKNOWNS])
{
    double matrix[UNKNOWNS][UNKNOWNS] = {{0}};
    for (int k = 0; k < UNKNOWNS; k++) {
        matrix[k][k] = 1e-12;
        values[k] = 0;
    }
    for (int i = 0; i < m->count; i++) {
        const om_station *station = &m->stations[i];
        const om_vec ways[4] = {station->normal, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
        for (int w = 0; w < 4; w++) {
            double row[UNKNOWNS], weight = w == 0 ? m->weights[i] : sliding_weight;
            fill_row(m, station, ways[w], row);
            for (int a = 0; a < UNKNOWNS; a++) {
                values[a] += weight * row[a] * om_dot(station->shift, ways[w]);
                for (int b = 0; b <= a; b++)
                    matrix[a][b] += weight * row[a] * row[b];
            }
        }
    }
    return LAPACKE_dposv(LAPACK_COL_MAJOR, 'U', UNKNOWNS, 1, matrix[0], UNKNOWNS, values,
                         UNKNOWNS) == 0;
}

/* Lawson's method: weighting by the misses leads from least squares toward the smallest worst. */
static bool find_move(moving *m, double aim, om_surface_move *move)
{
    int count = m->count;
    for (int i = 0; i < count; i++)
        m->weights[i] = 1;
    double x[UNKNOWNS];
    for (int round = 0; round < REWEIGHTINGS && solve(m, x); round++) {
        double worst = 0, total = 1e-300;
        for (int i = 0; i < count; i++) {
            const om_station *station = &m->stations[i];
            double row[UNKNOWNS], miss = om_dot(station->shift, station->normal);
            fill_row(m, station, station->normal, row);
            for (int k = 0; k < UNKNOWNS; k++)
                miss -= row[k] * x[k];
            worst = om_max(worst, fabs(miss));
            m->weights[i] *= fabs(miss);
            total += m->weights[i];
        }
        *move = (om_surface_move){m->pivot,
                                  om_scale((om_vec){x[3], x[4], x[5]}, 1 / m->span),
                                  {x[0], x[1], x[2]},
                                  x[GROWTH]};
        if (worst <= aim || total / count > aim)
            return worst <= aim;
        for (int i = 0; i < count; i++)
            m->weights[i] *= count / total;
    }
    return false;
}

static bool holds_unseen(const om_job *job, int face)
{
    const om_face_work *work = &job->faces[face];
    for (int i = 0; i < work->unseen_count; i++)
        if (!(fabs(om_miss_at(job, face, &work->unseen[i])) <= job->rules.tolerance))
            return false;
    return true;
}

static bool gather(om_context *context, om_arena *arena, const om_job *job, const int *faces,
                   int face_count, moving *m)
{
    int total = 0;
    for (int k = 0; k < face_count; k++)
        total += job->faces[faces[k]].fitted_count;
    m->stations = OM_NEW(context, arena, om_station, total);
    m->weights = OM_NEW(context, arena, double, total);
    if (!m->stations || !m->weights)
        return false;
    for (int k = 0; k < face_count; k++)
        for (int i = 0; i < job->faces[faces[k]].fitted_count; i++)
            m->stations[m->count++] = job->faces[faces[k]].fitted[i];
    for (int i = 0; i < m->count; i++)
        m->pivot = om_along(m->pivot, m->stations[i].point, 1.0 / m->count);
    for (int i = 0; i < m->count; i++)
        m->span = om_max(m->span, om_distance(m->stations[i].point, m->pivot));
    return true;
}

/* Gives the face the move that suits all of `faces`. */
static bool try_with(om_context *context, const om_job *job, int face, const int *faces,
                     int face_count, bool *fits)
{
    const om_surface *surface = &job->model->faces[face].surface;
    moving m = {.span = 1e-3, .outward = surface->inside ? -1 : 1};
    if (!gather(context, &job->faces[face].arena, job, faces, face_count, &m))
        return false;
    for (int freedom = 0; freedom < 4 && !*fits && surface->kind != OM_FREEFORM; freedom++) {
        m.may_grow = freedom & 1;
        m.may_turn = freedom & 2;
        om_surface_move move;
        /* Between the stations the miss can be a little larger. */
        if ((m.may_grow && surface->kind != OM_CYLINDER) ||
            !find_move(&m, 0.9 * job->rules.tolerance, &move))
            continue;
        if (!om_occt_move_surface(context, job->reshaping, face, move))
            return false;
        *fits = holds_unseen(job, face);
    }
    return true;
}

/* The halves of a bore should stay one cylinder, and those of a cone share their tip. */
bool om_try_moving(om_context *context, const om_job *job, int face, bool *fits)
{
    const om_feature *feature = &job->features.items[job->features.of_face[face]];
    *fits = false;
    if (feature->face_count > 1 && feature->face_count <= MOST_PARTNERS &&
        !try_with(context, job, face, feature->faces, feature->face_count, fits))
        return false;
    /* Halves of a cone that moved apart would not be read back from STEP. */
    bool may_part = feature->face_count == 1 || feature->surface.kind != OM_CONE;
    return *fits || !may_part || try_with(context, job, face, &face, 1, fits);
}
