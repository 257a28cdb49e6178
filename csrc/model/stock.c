#include "model/stock.h"

#include "geom/planes.h"
#include "geom/sort.h"
#include "geom/tolerances.h"
#include "geom/triangle.h"

/* In allowances. No cutter leaves the long spike that a knife edge would have. */
static const double longest_mitre = 4;

typedef struct {
    om_vec point, normal;
    double stock;
    om_vec moved; /* along the normal */
    om_vec mitre; /* on a rim: where the moved faces meet */
    bool on_rim, has_normal;
} node;

static void move_nodes(const om_model *model, int index, double stock, node *nodes)
{
    const om_face *face = &model->faces[index];
    for (int i = 0; i < 3 * face->triangle_count; i++) {
        int number = face->triangles[i / 3][i % 3];
        if (nodes[number].has_normal)
            continue;
        om_vec corners[3], point = face->nodes[number];
        om_face_corners(face, i / 3, corners);
        om_spot spot = {point, om_unit(om_area_vector(corners)), INFINITY};
        om_model_project(model, (om_patch){index, i / 3}, point, &spot);
        /* A hollow that the stock fills shrinks to its centre. */
        om_vec moved = om_along(point, spot.normal, om_min(stock, spot.hollow_radius));
        nodes[number] = (node){point, spot.normal, stock, moved, moved, false, true};
    }
    for (int i = 0; i < face->rim_count; i++)
        nodes[face->rims[i].from].on_rim = nodes[face->rims[i].to].on_rim = true;
}

/* From the nodes of every face that has one at this place, among the sorted ones given. */
static om_vec mitre_at(om_vec point, const node *nodes, const om_keyed *near, int count)
{
    om_vec step = {0};
    double most = 0;
    for (int round = 0; round < 3; round++) {
        om_planes planes = {0};
        for (int i = 0; i < count; i++) {
            const node *other = &nodes[near[i].index];
            if (om_distance(other->point, point) > OM_SAME_LENGTH)
                continue;
            om_add_plane(&planes, other->normal, other->stock - om_dot(other->normal, step));
            most = om_max(most, other->stock);
        }
        step = om_add(step, om_step_to_planes(planes, OM_TANGENT_ANGLE * OM_TANGENT_ANGLE));
    }
    return om_along(point, om_unit(step), om_min(om_length(step), longest_mitre * most));
}

static bool find_mitres(om_context *context, om_arena *scratch, node *nodes, int node_count)
{
    om_keyed *sorted = OM_NEW(context, scratch, om_keyed, node_count);
    if (!sorted)
        return false;
    const om_vec skew = om_unit((om_vec){1, 1.414, 1.732});
    int count = 0;
    for (int i = 0; i < node_count; i++)
        if (nodes[i].on_rim && nodes[i].has_normal)
            sorted[count++] = (om_keyed){om_dot(nodes[i].point, skew), i};
    om_sort(sorted, count);
    for (int i = 0, first = 0, end = 0; i < count; i++) {
        while (sorted[first].key < sorted[i].key - OM_SAME_LENGTH)
            first++;
        while (end < count && sorted[end].key <= sorted[i].key + OM_SAME_LENGTH)
            end++;
        node *self = &nodes[sorted[i].index];
        self->mitre = mitre_at(self->point, nodes, sorted + first, end - first);
    }
    return true;
}

/* Returns the number of facets that it wrote. */
static int face_facets(const om_model *model, int index, double stock, const node *nodes,
                       om_facet *facets)
{
    const om_face *face = &model->faces[index];
    if (model->roles[index] == OM_FACE_UNMESHED) {
        om_vec all = {stock, stock, stock};
        om_box_facets((om_box){om_sub(face->box.low, all), om_add(face->box.high, all)}, facets);
        return 12;
    }
    int count = 0;
    for (; count < face->triangle_count; count++) {
        const int *corners = face->triangles[count];
        facets[count] =
            (om_facet){{nodes[corners[0]].moved, nodes[corners[1]].moved, nodes[corners[2]].moved},
                       model->first_triangle[index] + count};
    }
    for (int i = 0; i < face->rim_count; i++) {
        const node *a = &nodes[face->rims[i].from], *b = &nodes[face->rims[i].to];
        if (om_distance(b->moved, b->mitre) > OM_LEAST_JOIN)
            facets[count++] = (om_facet){{a->moved, b->moved, b->mitre}, -1};
        if (om_distance(a->moved, a->mitre) > OM_LEAST_JOIN)
            facets[count++] = (om_facet){{a->moved, b->mitre, a->mitre}, -1};
    }
    return count;
}

bool om_stock_obstacle(om_context *context, om_arena *arena, const om_model *model,
                       const double *stock, om_obstacle *obstacle)
{
    int node_count = 0, most = 0, count = 0;
    for (int i = 0; i < model->face_count; i++) {
        node_count += model->faces[i].node_count;
        most += 12 + model->faces[i].triangle_count + 2 * model->faces[i].rim_count;
    }
    om_arena scratch = {0};
    node *nodes = OM_NEW(context, &scratch, node, node_count);
    om_facet *facets = OM_NEW(context, &scratch, om_facet, most);
    bool ok = nodes && facets;
    for (int i = 0, first = 0; ok && i < model->face_count; first += model->faces[i++].node_count)
        if (model->roles[i] != OM_FACE_IGNORED)
            move_nodes(model, i, stock[i], nodes + first);
    ok = ok && find_mitres(context, &scratch, nodes, node_count);
    for (int i = 0, first = 0; ok && i < model->face_count; first += model->faces[i++].node_count)
        if (model->roles[i] != OM_FACE_IGNORED)
            count += face_facets(model, i, stock[i], nodes + first, facets + count);
    ok = ok && om_obstacle_build(context, arena, facets, count, obstacle);
    om_release(&scratch);
    return ok;
}
