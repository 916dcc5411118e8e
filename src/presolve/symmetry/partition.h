// An ordered partition of the problem's graph, whose vertices are the columns and then the rows,
// with an edge for each entry. Refining splits cells until all vertices of a cell see every cell
// alike. Where a cell starts depends only on the structure, never on how vertices are numbered, so
// two partitions that a symmetry maps onto each other have the same cells and the same trace.
#pragma once

#include "presolve/problem.h"

typedef struct {
    int cell;
    int vertex;
    uint32_t weight;
} Contact;

typedef struct {
    Problem *p;
    int size;
    int *order, *position; // the vertices cell by cell, and the inverse
    int *cell;             // by vertex: where its cell starts, which also names the cell
    int *end;              // by cell
    bool *queued;          // by cell
    int *contact_of;       // by vertex: 1 + its place in `contacts`, or 0
    VEC(Contact) contacts;
    IntVec queue;
    IntVec splits; // the cells that were split off, in order
    uint32_t trace;
} Partition;

// Starts from what tells vertices apart by themselves, and refines. Returns false, with nothing to
// free, if that tells all integer columns apart.
bool partition_create(Partition *partition, Problem *p);
void partition_free(Partition *partition);

// Gives the vertex a cell of its own, and refines. Returns a hash of what happened.
uint32_t partition_isolate(Partition *partition, int vertex);
void partition_undo(Partition *partition, int split_count);

static inline const Line *vertex_line(const Problem *p, int vertex) {
    return vertex < p->columns.size ? &p->columns.at[vertex].line
                                    : &p->rows.at[vertex - p->columns.size].line;
}

// A row and its negation are the same row, so rows with only a lower side are read negated.
static inline int row_orientation(const Constraint *row) {
    return row->upper == INFINITY ? -1 : 1;
}
