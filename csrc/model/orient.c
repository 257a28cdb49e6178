#include "model/orient.h"

#include "geom/random.h"
#include "geom/tolerances.h"
#include "geom/triangle.h"

enum { VIEW_RAYS = 64 };

static void reverse_triangles(om_face *face)
{
    for (int i = 0; i < face->triangle_count; i++) {
        int first = face->triangles[i][0];
        face->triangles[i][0] = face->triangles[i][1];
        face->triangles[i][1] = first;
    }
}

static void turn_over(om_face *face)
{
    face->reversed = !face->reversed;
    reverse_triangles(face);
}

static om_vec middle_of(const om_vec corners[3])
{
    return om_scale(om_add(om_add(corners[0], corners[1]), corners[2]), 1.0 / 3);
}

static bool right_solids(om_context *context, om_arena *scratch, om_model *model)
{
    double *volumes = OM_NEW(context, scratch, double, model->face_count);
    if (!volumes)
        return false;
    /* Each solid has a face, and any that shares all of its faces with another is never named. */
    for (int i = 0; i < model->face_count; i++) {
        const om_face *face = &model->faces[i];
        for (int k = 0;
             face->solid >= 0 && face->solid < model->face_count && k < face->triangle_count; k++) {
            om_vec corners[3];
            om_face_corners(face, k, corners);
            volumes[face->solid] += om_dot(om_area_vector(corners), corners[0]) / 3;
        }
    }
    /* A volume means nothing where faces are missing from the mesh or shared with a neighbour. */
    for (int i = 0; i < model->edge_count; i++) {
        const int *faces = model->edges[i].faces;
        for (int side = 0; side < 2 && faces[side] >= 0; side++) {
            int solid = model->faces[faces[side]].solid, other = faces[1 - side];
            if (solid >= 0 && solid < model->face_count &&
                (other < 0 || model->faces[other].solid != solid))
                volumes[solid] = 0;
        }
    }
    for (int i = 0; i < model->face_count; i++) {
        int solid = model->faces[i].solid;
        if (solid >= 0 && solid < model->face_count && volumes[solid] < 0)
            turn_over(&model->faces[i]);
    }
    return true;
}

/* How much more of the surroundings the front of a face sees than its back. No ray leaves a closed
 * body from within; a sheet is seen from both sides, and the spindle's side counts for more. */
static double view_advantage(const om_face *face, const om_obstacle *obstacle)
{
    double far = 2 * om_distance(obstacle->box.low, obstacle->box.high) + 1, advantage = 0;
    uint64_t random = 1;
    for (int ray = 0; ray < VIEW_RAYS; ray++) {
        om_vec corners[3];
        om_face_corners(face, ray * face->triangle_count / VIEW_RAYS, corners);
        om_vec area = om_area_vector(corners), normal = om_unit(area), scatter;
        scatter.x = om_gaussian(&random);
        scatter.y = om_gaussian(&random);
        scatter.z = om_gaussian(&random);
        for (int side = -1; side <= 1; side += 2) {
            om_vec from = om_along(middle_of(corners), normal, side * OM_SAME_LENGTH);
            om_vec way = om_unit(om_along(om_unit(scatter), normal, side * 1.05));
            if (!om_blocks_ball(obstacle, from, om_along(from, way, far), 0))
                advantage += side * om_length(area) * (way.z > 0 ? 1 : 0.01);
        }
    }
    return advantage;
}

static bool right_loose_faces(om_context *context, om_arena *scratch, om_model *model)
{
    om_obstacle obstacle = {0};
    for (int i = 0; i < model->face_count; i++) {
        if (model->faces[i].solid >= 0 || model->roles[i] != OM_FACE_OF_PART)
            continue;
        if (!obstacle.facets && !om_model_obstacle(context, scratch, model, &obstacle))
            return false;
        if (view_advantage(&model->faces[i], &obstacle) < 0)
            turn_over(&model->faces[i]);
    }
    return true;
}

/* The kernel allows surfaces that our closed forms do not, such as the far nappe of a cone and the
 * inner sheet of a self-crossing torus. Those faces are treated as free-form. */
static void match_surface(const om_model *model, int index, om_face *face)
{
    om_surface *surface = &face->surface;
    double agreement = 0;
    int stride = 1 + face->triangle_count / 16;
    for (int i = 0; surface->kind != OM_FREEFORM && i < face->triangle_count; i += stride) {
        om_vec corners[3];
        om_face_corners(face, i, corners);
        om_jet jet;
        if (!om_occt_evaluate(model->shape, index,
                              om_patch_uv(model, (om_patch){index, i}, middle_of(corners)), &jet))
            continue;
        om_spot spot = om_surface_project(surface, jet.point);
        if (om_distance(spot.point, jet.point) > OM_SAME_LENGTH)
            surface->kind = OM_FREEFORM;
        agreement += om_dot(spot.normal, om_cross(jet.du, jet.dv));
    }
    if (surface->kind == OM_FREEFORM || (agreement < 0) == face->reversed)
        return;
    if (surface->kind == OM_PLANE)
        surface->axis = om_scale(surface->axis, -1);
    else
        surface->inside = true;
}

bool om_orient_faces(om_context *context, om_model *model)
{
    for (int i = 0; i < model->face_count; i++)
        if (model->faces[i].reversed)
            reverse_triangles(&model->faces[i]);
    om_arena scratch = {0};
    bool ok = right_solids(context, &scratch, model) && right_loose_faces(context, &scratch, model);
    om_release(&scratch);
    for (int i = 0; i < model->face_count; i++)
        match_surface(model, i, &model->faces[i]);
    return ok;
}
