/* How far each place of the design must move, so that the cut lands on the design. Points and
 * vectors are in the model's frame. */
#ifndef OM_FIELD_H
#define OM_FIELD_H

#include "correct/smooth.h"
#include "machine/mounting.h"

typedef struct {
    om_vec rows[3], offset; /* from the model's frame to the work frame */
    om_mounting mounting;
    double radius, corner; /* of the cutter: equal for a ball, and no corner for a flat one */
} om_cutting;

typedef struct {
    om_cutting cutting;
    const om_sheet *sheets; /* what measurement has shown beyond the machine's errors */
    int sheet_count;
    const int *groups; /* of each face */
    double spacing;    /* of the field's finest detail */
} om_field;

/* Where the cutter's tip is when it cuts a place, in the work frame. */
om_vec om_cutter_tip(const om_cutting *cutting, om_vec point, om_vec normal);

/* The machine's error at the centre of the cutter's corner, with the tip moved by `shift`. */
om_vec om_cut_error(const om_cutting *cutting, om_vec point, om_vec normal, om_vec shift);

/* One round mirrors the error where the design is. More take it where the cutter will then be. */
om_vec om_field_shift(const om_field *field, int face, om_vec point, om_vec normal, int rounds);

#endif
