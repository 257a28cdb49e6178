#ifndef OM_ORIENT_H
#define OM_ORIENT_H

#include "model/model.h"

/* Settles which side of each face is outside, and makes triangles and analytic surfaces agree.
 * A solid's flags are trusted unless it is inside out; a loose face's flags mean nothing. */
bool om_orient_faces(om_context *context, om_model *model);

#endif
