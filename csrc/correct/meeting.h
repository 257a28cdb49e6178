/* A point that several new surfaces must share. */
#ifndef OM_MEETING_H
#define OM_MEETING_H

#include "correct/job.h"

typedef struct {
    int face;
    bool held[2]; /* the parameters that a seam or a pole fixes */
    om_uv at, old_at;
    double old_gap; /* between the point and this surface in the design, which is kept */
} om_contact;

/* The design's point at a share of the way along an edge, and a contact for each use. */
om_vec om_edge_contacts(om_context *context, const om_job *job, int edge,
                        const om_edge_facts *facts, double share, om_contact *contacts);

/* The design's point, moved by the mean of the faces' shifts. */
om_vec om_first_guess(const om_job *job, om_vec point, const om_contact *contacts, int count);

/* The nearest point to the guess that lies on all the surfaces, as far as there is one. */
om_vec om_meet(const om_job *job, om_vec guess, om_contact *contacts, int count);

/* Settles the contacts on a point, and returns how much further off the furthest is than it was. */
double om_touch(const om_job *job, om_vec point, om_contact *contacts, int count);

/* The new edge between two new vertices. Its poles live in the arena. `ends` takes how far each of
 * its ends, in space and on its faces, is from the vertex. */
bool om_trace_edge(om_context *context, om_arena *arena, const om_job *job, int index,
                   const om_new_vertex *vertices, om_new_edge *edge, double ends[2]);

#endif
