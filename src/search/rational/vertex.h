// An LP in rationals, solved from a basis that is optimal or nearly so. Each pivot factors the
// basis anew, so it suits a start from doubles, and needs no tableau, which fills a large model.
//
// An *unknown* is a column, or after those the activity of a row.
#pragma once

#include "search/rational/elimination.h"

typedef struct {
    RationalVec terms; // by column; empty in a column itself
    mpq_t bounds[2];   // by Side
    bool finite[2];
} Unknown;

typedef enum { AT_LOWER = LOWER, AT_UPPER = UPPER, AT_ZERO, IN_BASIS } Stand;

typedef struct {
    int column_count, count;
    const Unknown *const *unknowns;
    const RationalVec *costs;
    mpq_srcptr cutoff; // or NULL
    bool strict;       // the cutoff itself is not wanted
    Effort effort;
} VertexProblem;

typedef enum {
    VERTEX_OPTIMAL,
    VERTEX_REFUTED, // no point is within the bounds and the cutoff
    VERTEX_UNKNOWN, // the LP is unbounded, or the basis was too far off, or the effort is spent
} VertexStatus;

// Changes the stands. At an optimum, `point` receives the columns that are not 0.
VertexStatus vertex_solve(const VertexProblem *problem, Stand *stands, RationalVec *point);
