// The conflict graph of the binary columns, as a list of cliques: sets of literals of which at most
// one is true. It is a snapshot, which stays true while the problem keeps its solutions.
#pragma once

#include "presolve/problem.h"

typedef struct {
    int start, size; // in `literals`
    int row, sign;   // the side of a row that says exactly this; row is -1 if one only implies it
} Clique;

typedef struct {
    VEC(Clique) cliques;
    IntVec literals;
    int *first; // by literal, and one more: where its cliques start in `occurrences`
    int *occurrences;
    int64_t *degrees; // by literal: the total size of its cliques
    int *literal_marks, *clique_marks, mark;
} Conflicts;

void conflicts_build(Conflicts *graph, Problem *p);
void conflicts_free(Conflicts *graph);

// The literals in conflict with `literal`, but those of the clique's own variables.
void conflicts_outside(Conflicts *graph, Problem *p, Lit literal, const Clique *clique,
                       IntVec *neighbours);

// Keeps the candidates that are in conflict with `literal`, in their order.
void conflicts_filter(Conflicts *graph, Problem *p, Lit literal, IntVec *candidates);
