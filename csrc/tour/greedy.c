#include "geom/sets.h"
#include "geom/sort.h"
#include "tour/graph.h"

typedef struct {
    int count, nodes[2];
} joins;

/* Takes edges from the cheapest up, where they make neither a branch nor a loop. In group order it
 * stays within groups, so that the chaining below finishes one group before it starts another. */
static bool join_fragments(om_context *context, om_arena *arena, const om_graph *graph,
                           joins *joined)
{
    const om_tour_problem *problem = graph->problem;
    om_keyed *edges = OM_NEW(context, arena, om_keyed, (size_t)problem->count * OM_MOST_NEIGHBOURS);
    int *fragment = OM_NEW(context, arena, int, problem->count), count = 0;
    if (!edges || !fragment)
        return false;
    for (int a = 0; a < problem->count; a++)
        for (int i = 0; i < graph->neighbours[a].count; i++) {
            int b = graph->neighbours[a].nodes[i];
            if (b != graph->depot &&
                (!problem->group_by_group || problem->groups[a] == problem->groups[b]))
                edges[count++] =
                    (om_keyed){graph->neighbours[a].costs[i], a * OM_MOST_NEIGHBOURS + i};
        }
    om_sort(edges, count);
    om_sets_start(fragment, problem->count);
    for (int i = 0; i < count; i++) {
        int a = edges[i].index / OM_MOST_NEIGHBOURS,
            b = graph->neighbours[a].nodes[edges[i].index % OM_MOST_NEIGHBOURS];
        if (joined[a].count == 2 || joined[b].count == 2 ||
            om_set_of(fragment, a) == om_set_of(fragment, b))
            continue;
        om_sets_join(fragment, a, b);
        joined[a].nodes[joined[a].count++] = b;
        joined[b].nodes[joined[b].count++] = a;
    }
    return true;
}

/* Appends the fragment that begins at `node`, and returns the new length of the order. */
static int append_fragment(const joins *joined, bool *visited, int node, int *order, int length)
{
    while (node >= 0) {
        visited[node] = true;
        order[length++] = node;
        const joins *here = &joined[node];
        node = -1;
        for (int i = 0; i < here->count; i++)
            if (!visited[here->nodes[i]])
                node = here->nodes[i];
    }
    return length;
}

bool om_greedy_tour(om_context *context, om_graph *graph, int *order)
{
    int count = graph->problem->count, end_count = 0, length = 0;
    om_arena scratch = {0};
    joins *joined = OM_NEW(context, &scratch, joins, count);
    bool *visited = OM_NEW(context, &scratch, bool, count);
    int *ends = OM_NEW(context, &scratch, int, count);
    bool ok = joined && visited && ends && join_fragments(context, &scratch, graph, joined);
    for (int i = 0; ok && i < count; i++)
        if (joined[i].count < 2)
            ends[end_count++] = i;
    while (ok && length < count) {
        int nearest = -1, kept = 0;
        double least = INFINITY;
        for (int i = 0; i < end_count; i++) {
            if (visited[ends[i]])
                continue;
            double cost = length ? om_graph_bound(graph, order[length - 1], ends[i]) : 0;
            if (nearest < 0 || cost < least) {
                least = cost;
                nearest = ends[i];
            }
            ends[kept++] = ends[i];
        }
        end_count = kept;
        length = append_fragment(joined, visited, nearest, order, length);
    }
    if (graph->depot >= 0)
        order[count] = graph->depot;
    om_release(&scratch);
    return ok;
}
