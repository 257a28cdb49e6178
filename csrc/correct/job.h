/* What the steps of a correction share. */
#ifndef OM_JOB_H
#define OM_JOB_H

#include "correct/correct.h"
#include "features/features.h"
#include "occt/reshape.h"

/* A place of the design. */
typedef struct {
    om_uv at;
    om_vec point, normal;
    om_vec shift; /* by the whole vector */
} om_station;

typedef enum { OM_FREE_SIDE, OM_SEAM, OM_POLE } om_side;

typedef struct {
    om_arena arena;
    om_knots knots[2];
    om_uv speed;                 /* mm for one unit of each parameter */
    om_side sides[2][2];         /* at the low and high end of each parameter */
    om_station *fitted, *unseen; /* on the trimmed face */
    int fitted_count, unseen_count;
    double *misses; /* of the new surface, at the unseen stations */
    bool is_analytic;
} om_face_work;

typedef struct {
    const om_model *model;
    const om_field *field;
    om_correction_rules rules;
    om_features features;
    om_reshaping *reshaping;
    om_face_work *faces;
} om_job;

/* Rounds of om_field_shift after which nothing changes: the field's slope is below a thousandth. */
enum { OM_ALL_ROUNDS = 3 };

/* `jet` may be NULL. */
om_station om_station_at(const om_job *job, int face, om_uv at, om_jet *jet);

/* Finds the face's knots and speed, and scatters its stations. */
bool om_survey_face(om_context *context, const om_job *job, int index);

/* A parameter that is held does not change. */
om_uv om_step_on_surface(const om_jet *jet, om_uv speed, const bool held[2], om_vec gap);

/* Moves *at to the place of the new surface that is nearest to a point. */
om_jet om_settle(const om_job *job, int face, const bool held[2], om_vec point, om_uv *at);

/* How far outside its ideal place the new surface lies. */
double om_miss_at(const om_job *job, int face, const om_station *station);

/* Sets *fits when a move of the face's own analytic surface is within the tolerance. */
bool om_try_moving(om_context *context, const om_job *job, int face, bool *fits);

/* Refines a B-spline until it is within `aim`, or can be refined no more. */
bool om_fit_spline(om_context *context, const om_job *job, int face, double aim);

/* Marks where seams and poles lie. */
bool om_find_held_sides(om_context *context, const om_job *job);

/* Finds the vertices and edges on the new surfaces, and builds the shape. */
om_shape *om_join_faces(om_context *context, const om_job *job, const om_new_face *faces,
                        double *widest_gap);

#endif
