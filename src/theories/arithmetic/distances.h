// Shortest distances between all pairs of nodes, in a graph that gains edges and loses the latest.
// An edge of length w from u to v says v - u <= w. The lengths are integers, exact as doubles.
#pragma once

#include "base/vec.h"

// Longer edges must be left out: the sum of a path has to stay exact.
#define EDGE_LENGTH_LIMIT 0x1p40

typedef struct {
    int from, to;
    double length;
    int reason; // the caller's
} Edge;

typedef struct {
    int pair, via;
    double distance;
} Shortening;

typedef struct {
    int nodes;
    double *distance; // by pair: from * nodes + to
    int *via;         // by pair: the latest edge of a shortest path
    VEC(Edge) edges;
    VEC(Shortening) history; // what each change replaced
    IntVec targets, stack;
} Distances;

Distances distances_create(int nodes);
void distances_free(Distances *graph);

static inline int distances_pair(const Distances *graph, int from, int to) {
    return from * graph->nodes + to;
}
static inline double distances_between(const Distances *graph, int from, int to) {
    return graph->distance[distances_pair(graph, from, to)];
}

// The edge must close no negative cycle. The pairs that it brings closer join the history.
void distances_add(Distances *graph, Edge edge);
// Goes back to when there were so many edges, and so much history.
void distances_undo(Distances *graph, int edges, int history);
// Appends the edges of a shortest path.
void distances_trace(Distances *graph, int pair, IntVec *path);
