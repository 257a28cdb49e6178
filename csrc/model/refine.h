#ifndef OM_REFINE_H
#define OM_REFINE_H

#include "model/model.h"

/* The kernel's mesher can miss its chord error several times over on a B-spline. Clearances rest on
 * that figure, so this measures it, and splits the triangles that are too far off. */
bool om_refine_mesh(om_context *context, om_model *model);

#endif
