#include "model/locate.h"

#include "geom/triangle.h"

typedef struct {
    om_vec point;
    double least;
    const om_facet *nearest;
} search;

static bool keep_nearest(void *data, const om_facet *facet)
{
    search *s = data;
    double distance = om_distance(s->point, om_triangle_nearest(facet->corners, s->point));
    if (facet->source >= 0 && distance < s->least) {
        s->least = distance;
        s->nearest = facet;
    }
    return false;
}

bool om_locate(om_context *context, const om_model *model, const om_vec *points, int count,
               double reach, om_location *locations)
{
    om_arena scratch = {0};
    om_obstacle part;
    bool ok = om_model_obstacle(context, &scratch, model, &part);
    for (int i = 0; ok && i < count; i++) {
        search found = {points[i], reach, NULL};
        om_any_facet_near(&part, points[i], reach, keep_nearest, &found);
        om_spot spot;
        om_patch patch = found.nearest ? om_facet_patch(model, found.nearest) : (om_patch){-1, -1};
        if (found.nearest && om_model_project(model, patch, points[i], &spot))
            locations[i] = (om_location){spot.point, spot.normal, patch.face + 1};
    }
    om_release(&scratch);
    return ok;
}
