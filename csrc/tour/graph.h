/* The costs of a tour problem, and each point's promising neighbours. An open path is solved as a
 * round trip through one more node, the depot. */
#ifndef OM_GRAPH_H
#define OM_GRAPH_H

#include <stdint.h>

#include "tour/tour.h"

enum { OM_MOST_NEIGHBOURS = 13 };

typedef struct {
    int count;
    int nodes[OM_MOST_NEIGHBOURS]; /* cheapest first */
    double costs[OM_MOST_NEIGHBOURS];
} om_neighbours;

typedef struct {
    uint64_t pair;
    double cost;
} om_known_cost;

typedef struct {
    const om_tour_problem *problem;
    int node_count;
    int depot; /* -1 for a round trip */
    om_neighbours *neighbours;
    om_known_cost *known; /* a cache, when costs are dear */
    int known_bits;
    double change_of_group; /* more than any order could save */
} om_graph;

bool om_graph_build(om_context *context, om_arena *arena, const om_tour_problem *problem,
                    om_graph *graph);

double om_graph_cost(om_graph *graph, int a, int b);

/* Cheap, and never above the cost. */
double om_graph_bound(const om_graph *graph, int a, int b);

/* A first round trip, from the cheapest edges. */
bool om_greedy_tour(om_context *context, om_graph *graph, int *order);

#endif
