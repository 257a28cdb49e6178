/* Many places spread over a feature's trimmed faces, each standing for an equal share of its true
 * area. Measuring points are chosen from among them, so counting places is measuring area. */
#ifndef OM_CLOUD_H
#define OM_CLOUD_H

#include "plan/chart.h"
#include "plan/reach.h"

typedef struct {
    om_patch patch;
    om_vec point;
    om_uv place;          /* in the feature's chart */
    double edge_distance; /* no more than the margin asked for */
    bool checked, taken;
    om_reach reach; /* once checked */
} om_candidate;

typedef struct {
    const om_scene *scene;
    const om_reach_rules *rules;
    om_chart chart;
    double margin;
    om_vec (*outline)[2];
    int outline_count;
    om_candidate *candidates;
    int count;
} om_cloud;

bool om_cloud_create(om_context *context, om_arena *arena, const om_scene *scene,
                     const om_reach_rules *rules, const om_features *features, int feature,
                     int count, double margin, om_cloud *cloud);

/* The candidate for the feature's nearest place to a point, and how far the point is from it. */
double om_cloud_locate(const om_cloud *cloud, om_vec point, om_candidate *candidate);

/* Checks the candidate the first time that it is asked for. */
const om_reach *om_candidate_reach(const om_cloud *cloud, om_candidate *candidate);

#endif
