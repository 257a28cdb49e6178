/* The part's surface while it still has stock on it. */
#ifndef OM_STOCK_H
#define OM_STOCK_H

#include "model/model.h"

/* Each face moves out along its normal, by its own allowance, and carries on until it meets its
 * neighbours: outside edges stay sharp, which is the most that a cutter can leave. Facets that
 * only join the faces up have a source of -1. `stock` has one value a face. */
bool om_stock_obstacle(om_context *context, om_arena *arena, const om_model *model,
                       const double *stock, om_obstacle *obstacle);

#endif
