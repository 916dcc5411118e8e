#include "theories/arithmetic/distances.h"

#include <math.h>

Distances distances_create(int nodes) {
    Distances graph = {.nodes = nodes,
                       .distance = NEW_ARRAY(double, nodes *nodes),
                       .via = NEW_ARRAY(int, nodes *nodes)};
    for (int from = 0; from < nodes; from++)
        for (int to = 0; to < nodes; to++)
            graph.distance[distances_pair(&graph, from, to)] = from == to ? 0 : INFINITY;
    return graph;
}

void distances_free(Distances *graph) {
    free(graph->distance);
    free(graph->via);
    VEC_FREE(graph->edges);
    VEC_FREE(graph->history);
    VEC_FREE(graph->targets);
    VEC_FREE(graph->stack);
}

static void shorten_from(Distances *graph, int source, double to_head, const double *onward) {
    VEC_RESERVE(graph->history, (int64_t)graph->history.size + graph->targets.size);
    VEC_EACH (target, graph->targets) {
        int pair = distances_pair(graph, source, *target);
        double distance = to_head + onward[*target];
        if (distance >= graph->distance[pair])
            continue;
        graph->history.at[graph->history.size++] =
            (Shortening){pair, graph->via[pair], graph->distance[pair]};
        graph->distance[pair] = distance;
        graph->via[pair] = graph->edges.size - 1;
    }
}

// A pair gets closer only if its source gets closer to the head, and the tail to its target.
void distances_add(Distances *graph, Edge edge) {
    VEC_PUSH(graph->edges, edge);
    const double *onward = &graph->distance[distances_pair(graph, edge.to, 0)];
    const double *direct = &graph->distance[distances_pair(graph, edge.from, 0)];
    VEC_RESERVE(graph->targets, graph->nodes);
    int count = 0;
    for (int target = 0; target < graph->nodes; target++) {
        graph->targets.at[count] = target;
        count += edge.length + onward[target] < direct[target];
    }
    graph->targets.size = count;
    for (int source = 0; source < graph->nodes; source++) {
        double to_head = distances_between(graph, source, edge.from) + edge.length;
        if (to_head < distances_between(graph, source, edge.to))
            shorten_from(graph, source, to_head, onward);
    }
}

void distances_undo(Distances *graph, int edges, int history) {
    graph->edges.size = edges;
    while (graph->history.size > history) {
        Shortening old = VEC_POP(graph->history);
        graph->distance[old.pair] = old.distance;
        graph->via[old.pair] = old.via;
    }
}

// Had either part of a path become shorter since, so would the whole; so the parts are older.
void distances_trace(Distances *graph, int pair, IntVec *path) {
    VEC_PUSH(graph->stack, pair);
    while (graph->stack.size > 0) {
        pair = VEC_POP(graph->stack);
        int from = pair / graph->nodes, to = pair % graph->nodes;
        if (from == to)
            continue;
        const Edge *edge = &graph->edges.at[graph->via[pair]];
        VEC_PUSH(*path, graph->via[pair]);
        VEC_PUSH(graph->stack, distances_pair(graph, from, edge->from));
        VEC_PUSH(graph->stack, distances_pair(graph, edge->to, to));
    }
}
