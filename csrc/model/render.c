#include "model/render.h"

#include "geom/triangle.h"

static void draw_triangle(const om_model *model, om_patch patch, om_view view, om_pixel *pixels)
{
    const om_face *face = &model->faces[patch.face];
    om_vec corners[3], flat[3], sight = om_cross(view.right, view.down);
    om_face_corners(face, patch.triangle, corners);
    om_box box = om_empty_box();
    for (int i = 0; i < 3; i++) {
        om_vec offset = om_sub(corners[i], view.corner);
        flat[i] = (om_vec){om_dot(offset, view.right) / view.pixel,
                           om_dot(offset, view.down) / view.pixel, 0};
        box = om_box_with(box, flat[i]);
    }
    if (om_area_vector(flat).z == 0)
        return;
    int last_row = (int)om_clamp(box.high.y, -1, view.height - 1),
        last_column = (int)om_clamp(box.high.x, -1, view.width - 1);
    for (int row = (int)om_clamp(ceil(box.low.y), 0, view.height); row <= last_row; row++)
        for (int column = (int)om_clamp(ceil(box.low.x), 0, view.width); column <= last_column;
             column++) {
            double weights[3];
            om_triangle_weights(flat, (om_vec){column, row, 0}, weights);
            if (om_min(weights[0], om_min(weights[1], weights[2])) < -1e-9)
                continue;
            om_vec point =
                om_along(om_along(om_scale(corners[0], weights[0]), corners[1], weights[1]),
                         corners[2], weights[2]);
            double depth = om_dot(om_sub(point, view.corner), sight);
            om_pixel *pixel = &pixels[row * view.width + column];
            if (depth >= pixel->depth)
                continue;
            bool faceted = face->surface.kind == OM_FREEFORM;
            om_vec normal = faceted ? om_unit(om_area_vector(corners))
                                    : om_surface_project(&face->surface, point).normal;
            *pixel = (om_pixel){patch.face + 1, depth, normal};
        }
}

void om_render(const om_model *model, om_view view, om_pixel *pixels)
{
    for (int i = 0; i < view.width * view.height; i++)
        pixels[i] = (om_pixel){.depth = INFINITY};
    for (int face = 0; face < model->face_count; face++)
        for (int i = 0;
             model->roles[face] != OM_FACE_IGNORED && i < model->faces[face].triangle_count; i++)
            draw_triangle(model, (om_patch){face, i}, view, pixels);
}

static int first_of_group(const om_sample *samples, int count, double group)
{
    int low = 0, high = count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (samples[middle].place.group < group)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void om_spread_values(const om_sample *samples, int sample_count, const om_grouped_place *places,
                      int place_count, double *spread)
{
    for (int i = 0; i < place_count; i++) {
        double sum = 0, total_weight = 0, group = places[i].group;
        for (int k = first_of_group(samples, sample_count, group);
             k < sample_count && samples[k].place.group == group; k++) {
            om_vec gap = om_sub(places[i].point, samples[k].place.point);
            double square = om_dot(gap, gap) + 1e-9, weight = 1 / (square * square);
            sum += weight * samples[k].value;
            total_weight += weight;
        }
        spread[i] = total_weight > 0 ? sum / total_weight : NAN;
    }
}
