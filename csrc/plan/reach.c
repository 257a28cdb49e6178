#include "plan/reach.h"

#include "geom/tolerances.h"
#include "geom/triangle.h"

/* Beside an upright wall the stem can be no further off than the ball makes it. It must keep this
 * share of that distance. */
static const double stem_share = 0.5;

/* Below this, a normal's Z is called facing away rather than overhung. */
static const double facing_down = -0.2;

/* Each try at a shorter approach is this share of the last. */
static const double shortening = 0.7;

double om_full_clearance(const om_scene *scene, const om_reach_rules *rules)
{
    return rules->clearance + (sqrt(3) - 1) * scene->part.most_stock;
}

/* The nearest that a ball padded by the clearance can come without meeting the mesh of the face
 * that it is to touch, as the real ball's gap. `is_crowded` covers the rest of the way. */
static double last_gap(const om_scene *scene, double clearance)
{
    return clearance + OM_MESH_SLACK * scene->model->deflection;
}

typedef struct {
    const om_model *model;
    int face;
    om_vec centre;
    double radius;
} padded_ball;

static bool enters_ball(const void *data, const om_facet *facet)
{
    const padded_ball *ball = data;
    const om_model *model = ball->model;
    om_patch patch = om_facet_patch(model, facet);
    if (patch.face == ball->face && model->faces[patch.face].surface.kind != OM_FREEFORM)
        return false;
    om_spot spot = {.point = om_triangle_nearest(facet->corners, ball->centre)};
    double radius = ball->radius + facet->stock;
    if (om_distance(spot.point, ball->centre) > radius + OM_MESH_SLACK * model->deflection)
        return false;
    if (patch.triangle >= 0)
        om_model_project(model, patch, spot.point, &spot);
    return om_distance(spot.point, ball->centre) < radius - OM_SAME_LENGTH;
}

/* A padded ball that touches the point holds the real ball over the whole last stretch. A step
 * lower than the mesh's error could still be touched first, so this goes by the exact surfaces. */
static bool is_crowded(const om_scene *scene, const om_target *target)
{
    padded_ball ball = {scene->model, target->face, om_ball_at(scene, target, target->clearance),
                        scene->probe.ball_radius + target->clearance};
    return om_any_facet_near(&scene->part, ball.centre,
                             ball.radius + OM_MESH_SLACK * scene->model->deflection, enters_ball,
                             &ball);
}

/* The stem over the last stretch. */
static om_column bare_stem(const om_scene *scene, double clearance)
{
    const om_probe *probe = &scene->probe;
    double room = om_min(clearance, stem_share * (probe->ball_radius - probe->stem_radius));
    return (om_column){probe->stem_radius + room, 0, false};
}

static om_hindrance check_stroke(const om_scene *scene, const om_obstacle *obstacle,
                                 const om_target *target, double gap)
{
    const om_probe *probe = &scene->probe;
    double clearance = target->clearance;
    om_vec start = om_ball_at(scene, target, gap),
           near = om_ball_at(scene, target,
                             obstacle == &scene->part ? last_gap(scene, clearance) : clearance);
    if (om_blocks_ball(obstacle, start, near, probe->ball_radius + clearance))
        return OM_NO_ROOM;
    if (om_blocks_column(obstacle, near, om_ball_at(scene, target, 0),
                         bare_stem(scene, clearance)) ||
        om_blocks_column(obstacle, start, near,
                         (om_column){probe->stem_radius + clearance, 0, false}))
        return OM_OVERHANG;
    return om_blocks_column(obstacle, start, start,
                            (om_column){probe->ball_radius + clearance, 0, false})
               ? OM_NO_ROOM
               : OM_NO_HINDRANCE;
}

static om_hindrance check_stylus(const om_scene *scene, const om_target *target, double gap)
{
    om_hindrance hindrance = check_stroke(scene, &scene->part, target, gap);
    if (hindrance == OM_NO_HINDRANCE &&
        check_stroke(scene, &scene->fixtures, target, gap) != OM_NO_HINDRANCE)
        return OM_FIXTURE;
    return hindrance;
}

/* How much higher a column would have to start to clear everything on a move. */
static double shortfall(const om_scene *scene, om_column column, om_vec from, om_vec to)
{
    double low = om_min(from.z, to.z), needed = om_max(low, scene->table - column.rise);
    if (om_blocks_column(&scene->part, from, to, column))
        needed = om_passing_height(&scene->part, from, to, column, needed);
    if (om_blocks_column(&scene->fixtures, from, to, column))
        needed = om_passing_height(&scene->fixtures, from, to, column, needed);
    return needed - low;
}

static om_reach hindered(om_hindrance hindrance, double figure)
{
    return (om_reach){.hindrance = hindrance, .figure = figure};
}

static om_reach check_at(const om_scene *scene, const om_reach_rules *rules, om_target target,
                         double gap)
{
    const om_probe *probe = &scene->probe;
    om_hindrance hindrance = check_stylus(scene, &target, gap);
    if (hindrance != OM_NO_HINDRANCE)
        return hindered(hindrance, 0);
    om_vec start = om_ball_at(scene, &target, gap),
           end = om_ball_at(scene, &target, -rules->overrun);
    double lowest =
        om_min(start.z, om_ball_at(scene, &target, last_gap(scene, target.clearance)).z);
    double lift = scene->table + probe->ball_radius + target.clearance - lowest;
    if (lift > 0)
        return hindered(OM_TABLE, lift);
    double body = shortfall(scene, om_padded(probe->body, rules->body_clearance), start, end);
    double spindle =
        probe->spindle.radius > 0
            ? shortfall(scene, om_padded(probe->spindle, rules->body_clearance), start, end)
            : 0;
    if (body > 0)
        return hindered(OM_SHORT_STYLUS, probe->body.rise + om_max(body, spindle));
    if (spindle > 0)
        return hindered(OM_SPINDLE, spindle);
    target.standoff = gap;
    target.approach = om_min(gap, rules->approach);
    return (om_reach){.target = target};
}

/* Shortens the approach until it fits. In a small bore, the middle has the most room. */
static om_reach check_with(const om_scene *scene, const om_reach_rules *rules, om_target target,
                           double room_in_hollow)
{
    double shortest = last_gap(scene, target.clearance);
    if (room_in_hollow < shortest - OM_SETTLED)
        return hindered(OM_RADIUS, room_in_hollow + scene->probe.ball_radius);
    om_reach best = hindered(OM_NO_ROOM, 0);
    if (rules->standoff < shortest)
        return best;
    /* What stops the last stretch stops every approach. */
    om_vec contact = om_ball_at(scene, &target, 0), near = om_ball_at(scene, &target, shortest);
    if (om_blocks_column(&scene->part, near, contact, bare_stem(scene, target.clearance)))
        return hindered(OM_OVERHANG, 0);
    if (om_blocks_ball(&scene->part, near, near, scene->probe.ball_radius + target.clearance) ||
        is_crowded(scene, &target))
        return best;
    for (double gap = rules->standoff;;) {
        om_reach reach = check_at(scene, rules, target, gap);
        if (reach.hindrance == OM_NO_HINDRANCE || reach.hindrance >= OM_TABLE)
            return reach;
        if (reach.hindrance > best.hindrance)
            best = reach;
        if (gap <= shortest)
            return best;
        double next = gap * shortening;
        if (gap > rules->approach)
            next = rules->approach;
        else if (room_in_hollow < gap)
            next = room_in_hollow;
        gap = om_max(next, shortest);
    }
}

om_reach om_check_reach(const om_scene *scene, const om_reach_rules *rules, om_spot spot, int face)
{
    const om_probe *probe = &scene->probe;
    /* The stem would pass through the point itself. */
    if (spot.normal.z < facing_down &&
        probe->ball_radius * hypot(spot.normal.x, spot.normal.y) < probe->stem_radius)
        return hindered(OM_FACES_AWAY, 0);
    double stock = scene->stock[face], room = spot.hollow_radius - stock - probe->ball_radius;
    om_target target = {
        .point = om_along(spot.point, spot.normal, stock), .normal = spot.normal, .face = face};
    target.clearance = rules->least_clearance;
    om_reach tight = check_with(scene, rules, target, room);
    if (tight.hindrance != OM_NO_HINDRANCE) {
        /* Whatever else is in the way, no other probe would reach it either. */
        return spot.normal.z < facing_down ? hindered(OM_FACES_AWAY, 0) : tight;
    }
    target.clearance = om_full_clearance(scene, rules);
    om_reach roomy = check_with(scene, rules, target, room);
    return roomy.hindrance == OM_NO_HINDRANCE ? roomy : tight;
}
