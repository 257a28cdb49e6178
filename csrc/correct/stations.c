/* Places on a face, before and after its correction. */
#include "correct/job.h"
#include "geom/random.h"
#include "geom/triangle.h"

enum { LEAST_STATIONS = 48, MOST_STATIONS = 5000, SETTLING_STEPS = 4 };

/* A parameter that moves the surface this much more slowly than usual is at a pole. */
static const double pole_speed = 1e-3;

om_station om_station_at(const om_job *job, int face, om_uv at, om_jet *jet)
{
    const om_face_work *work = &job->faces[face];
    om_jet here = {0};
    om_occt_evaluate(job->model->shape, face, at, &here);
    om_vec normal = om_cross(here.du, here.dv);
    if (om_length(normal) < 1e-6 * work->speed.u * work->speed.v) {
        om_uv inward = {at.u + 1e-4 * (om_knots_at(&work->knots[0], 0.5) - at.u),
                        at.v + 1e-4 * (om_knots_at(&work->knots[1], 0.5) - at.v)};
        om_jet near = {0};
        om_occt_evaluate(job->model->shape, face, inward, &near);
        normal = om_cross(near.du, near.dv);
    }
    om_station station = {at,
                          here.point,
                          om_scale(om_unit(normal), job->model->faces[face].reversed ? -1 : 1),
                          {0, 0, 0}};
    if (!job->rules.chosen || job->rules.chosen[face])
        station.shift =
            om_field_shift(job->field, face, station.point, station.normal, OM_ALL_ROUNDS);
    if (jet)
        *jet = here;
    return station;
}

static om_uv between(om_uv a, om_uv b, double share)
{
    return (om_uv){a.u + share * (b.u - a.u), a.v + share * (b.v - a.v)};
}

typedef struct {
    double area, perimeter;
    int inside, on_rim;
} allotment;

/* At random, in equal shares of the area and then of the rim, where errors are often largest. */
static int scatter(const om_job *job, int index, allotment a, uint64_t random, om_station *stations)
{
    const om_face *face = &job->model->faces[index];
    const om_uv *uvs = face->node_uvs;
    int count = 0;
    double covered = om_uniform(&random);
    for (int i = 0; i < face->triangle_count; i++) {
        om_vec corners[3];
        om_face_corners(face, i, corners);
        covered += a.inside * om_length(om_area_vector(corners)) / a.area;
        for (const int *nodes = face->triangles[i]; count + 1 <= covered && count < a.inside;) {
            om_uv across = between(uvs[nodes[1]], uvs[nodes[2]], om_uniform(&random));
            om_uv at = between(uvs[nodes[0]], across, sqrt(om_uniform(&random)));
            stations[count++] = om_station_at(job, index, at, NULL);
        }
    }
    covered = count + om_uniform(&random);
    for (int i = 0; i < face->rim_count; i++) {
        om_rim rim = face->rims[i];
        double share =
            a.on_rim * om_distance(face->nodes[rim.from], face->nodes[rim.to]) / a.perimeter;
        covered += share;
        while (count + 1 <= covered && count < a.inside + a.on_rim) {
            om_uv at = between(uvs[rim.to], uvs[rim.from], (covered - count - 1) / share);
            stations[count++] = om_station_at(job, index, at, NULL);
        }
    }
    return count;
}

bool om_survey_face(om_context *context, const om_job *job, int index)
{
    const om_face *face = &job->model->faces[index];
    om_face_work *work = &job->faces[index];
    if (face->triangle_count == 0)
        return om_fail(context, OM_BAD_INPUT, "Face%d cannot be meshed: repair the model in CAD",
                       index + 1);
    if (!om_occt_face_knots(context, job->model->shape, index, work->knots))
        return false;
    work->speed = om_mean_speed(job->model, index);
    allotment a = {1e-30, 1e-30, 0, 0};
    for (int i = 0; i < face->triangle_count; i++) {
        om_vec corners[3];
        om_face_corners(face, i, corners);
        a.area += om_length(om_area_vector(corners));
    }
    for (int i = 0; i < face->rim_count; i++)
        a.perimeter += om_distance(face->nodes[face->rims[i].from], face->nodes[face->rims[i].to]);
    double step = job->field->spacing / 3;
    a.inside = (int)om_clamp(a.area / (step * step), LEAST_STATIONS, MOST_STATIONS);
    a.on_rim = (int)om_clamp(a.perimeter / step, LEAST_STATIONS, MOST_STATIONS);
    work->fitted = OM_NEW(context, &work->arena, om_station, a.inside + a.on_rim);
    work->unseen = OM_NEW(context, &work->arena, om_station, a.inside + a.on_rim);
    work->misses = OM_NEW(context, &work->arena, double, a.inside + a.on_rim);
    if (!work->fitted || !work->unseen || !work->misses)
        return false;
    work->fitted_count = scatter(job, index, a, 1, work->fitted);
    work->unseen_count = scatter(job, index, a, 2, work->unseen);
    return true;
}

om_uv om_step_on_surface(const om_jet *jet, om_uv speed, const bool held[2], om_vec gap)
{
    om_vec du = om_scale(jet->du, held[0] ? 0 : 1 / speed.u),
           dv = om_scale(jet->dv, held[1] ? 0 : 1 / speed.v);
    double damping = pole_speed * pole_speed;
    double uu = om_dot(du, du) + damping, uv = om_dot(du, dv), vv = om_dot(dv, dv) + damping;
    double along_u = om_dot(gap, du), along_v = om_dot(gap, dv), determinant = uu * vv - uv * uv;
    return (om_uv){(vv * along_u - uv * along_v) / determinant / speed.u,
                   (uu * along_v - uv * along_u) / determinant / speed.v};
}

om_jet om_settle(const om_job *job, int face, const bool held[2], om_vec point, om_uv *at)
{
    om_uv speed = job->faces[face].speed;
    for (int round = 0;; round++) {
        om_jet jet = {0};
        om_occt_evaluate_new(job->reshaping, face, *at, &jet);
        om_uv step = om_step_on_surface(&jet, speed, held, om_sub(point, jet.point));
        if (round == SETTLING_STEPS || fabs(step.u) * speed.u + fabs(step.v) * speed.v < 1e-8)
            return jet;
        *at = (om_uv){at->u + step.u, at->v + step.v};
    }
}

double om_miss_at(const om_job *job, int face, const om_station *station)
{
    om_vec ideal = om_add(station->point, station->shift);
    om_uv at = station->at;
    om_vec gap = om_sub(om_settle(job, face, (bool[2]){false, false}, ideal, &at).point, ideal);
    return copysign(om_length(gap), om_dot(gap, station->normal));
}
