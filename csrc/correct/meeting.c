#include "correct/meeting.h"

#include "geom/planes.h"
#include "geom/tolerances.h"

enum { MEETING_ROUNDS = 4 };

/* The share of its usual speed below which a parameter is near a pole. */
static const double easing_speed = 0.2;

om_vec om_edge_contacts(om_context *context, const om_job *job, int edge,
                        const om_edge_facts *facts, double share, om_contact *contacts)
{
    om_uv places[OM_MOST_USES] = {{0, 0}};
    om_vec point = {0, 0, 0};
    om_occt_edge_point(context, job->reshaping, edge, om_knots_at(&facts->knots, share), &point,
                       places);
    for (int i = 0; i < facts->use_count; i++) {
        om_jet jet = {0};
        om_occt_evaluate(job->model->shape, facts->uses[i].face, places[i], &jet);
        double gap = om_dot(om_sub(point, jet.point), om_unit(om_cross(jet.du, jet.dv)));
        bool at_pole = facts->kind == OM_NO_LENGTH;
        contacts[i] = (om_contact){
            facts->uses[i].face, {at_pole, at_pole}, places[i], places[i], at_pole ? 0 : gap};
        if (i > 0 && contacts[i - 1].face == contacts[i].face) {
            om_uv speed = job->faces[contacts[i].face].speed;
            bool across_v = fabs(places[i].v - places[i - 1].v) * speed.v >
                            fabs(places[i].u - places[i - 1].u) * speed.u;
            contacts[i - 1].held[across_v] = contacts[i].held[across_v] = true;
        }
    }
    return point;
}

om_vec om_first_guess(const om_job *job, om_vec point, const om_contact *contacts, int count)
{
    bool one_face = true;
    for (int i = 0; i < count; i++)
        one_face &=
            contacts[i].face == contacts[0].face && !contacts[i].held[0] && !contacts[i].held[1];
    for (int i = 0; i < count; i++) {
        om_station station = om_station_at(job, contacts[i].face, contacts[i].at, NULL);
        /* Where faces meet, the edge must go where their tangency has gone, whatever the method. */
        if (one_face && job->rules.along_normal)
            station.shift = om_scale(station.normal, om_dot(station.shift, station.normal));
        point = om_along(point, station.shift, 1.0 / count);
    }
    return point;
}

static void add_contact(const om_job *job, om_vec point, om_contact *contact, om_planes *planes)
{
    om_jet jet = om_settle(job, contact->face, contact->held, point, &contact->at);
    om_vec gap = om_sub(jet.point, point), normal = om_cross(jet.du, jet.dv);
    om_uv speed = job->faces[contact->face].speed;
    if (contact->held[0] && contact->held[1]) {
        om_add_plane(planes, (om_vec){1, 0, 0}, gap.x);
        om_add_plane(planes, (om_vec){0, 1, 0}, gap.y);
        om_add_plane(planes, OM_UP, gap.z);
    } else if (om_length(normal) > 1e-3 * speed.u * speed.v) {
        normal = om_unit(normal);
        om_add_plane(planes, normal, om_dot(gap, normal) + contact->old_gap);
        om_vec aside = om_unit(om_cross(normal, contact->held[0] ? jet.dv : jet.du));
        if (contact->held[0] || contact->held[1])
            om_add_plane(planes, aside, om_dot(gap, aside));
    }
}

om_vec om_meet(const om_job *job, om_vec guess, om_contact *contacts, int count)
{
    for (int round = 0; round < MEETING_ROUNDS; round++) {
        om_planes planes = {0};
        for (int i = 0; i < count; i++)
            add_contact(job, guess, &contacts[i], &planes);
        guess = om_add(guess, om_step_to_planes(planes, OM_TANGENT_ANGLE * OM_TANGENT_ANGLE));
    }
    return guess;
}

/* Near a pole, the least step aside swings the parameter that goes round it, and the face's outline
 * would no longer close. So there that parameter eases back to its old value. */
static void ease_near_poles(const om_job *job, om_contact *contact, om_jet *jet)
{
    const om_face_work *work = &job->faces[contact->face];
    for (int way = 0; way < 2; way++) {
        if (work->sides[!way][0] != OM_POLE && work->sides[!way][1] != OM_POLE)
            continue;
        double speed =
            way ? om_length(jet->dv) / work->speed.v : om_length(jet->du) / work->speed.u;
        double t = om_min(speed / easing_speed, 1),
               old = way ? contact->old_at.v : contact->old_at.u;
        double *value = way ? &contact->at.v : &contact->at.u;
        *value = old + (*value - old) * t * t * (3 - 2 * t);
        om_occt_evaluate_new(job->reshaping, contact->face, contact->at, jet);
    }
}

double om_touch(const om_job *job, om_vec point, om_contact *contacts, int count)
{
    double furthest = 0;
    for (int i = 0; i < count; i++) {
        om_jet jet = om_settle(job, contacts[i].face, contacts[i].held, point, &contacts[i].at);
        ease_near_poles(job, &contacts[i], &jet);
        furthest = om_max(furthest, om_distance(jet.point, point) - fabs(contacts[i].old_gap));
    }
    return furthest;
}
