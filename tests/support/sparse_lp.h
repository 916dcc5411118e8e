// Random sparse LPs of a few hundred rows, and a check of a solver's answer that needs no oracle.
#pragma once

#include "base/random.h"
#include "base/vec.h"
#include "lp/lp.h"

typedef struct {
    IntVec column;
    DoubleVec value;
    double lower, upper;
} SparseRow;

typedef struct {
    DoubleVec cost, lower, upper;
    DoubleVec point; // satisfies every row that is made
    VEC(SparseRow) rows;
} SparseLp;

// Some seeds give many ties, and some give columns without bounds. It has an optimum.
SparseLp sparse_lp_create(Random *random, int columns, int rows);
void sparse_lp_free(SparseLp *lp);
void sparse_lp_add_row(SparseLp *lp, Random *random);
void sparse_lp_delete_row(SparseLp *lp, int row);

// With the pulse going on for ever, unless `setup` has one.
Lp *sparse_lp_load(const SparseLp *lp, LpSetup setup);
void sparse_lp_send_rows(const SparseLp *lp, int first, Lp *solver);

// What the duals prove, for the costs times `weight`.
double sparse_lp_bound(const SparseLp *lp, const double *duals, double weight);
// Asserts that the solver's point is feasible, and that its duals prove its objective.
void sparse_lp_check_optimum(const SparseLp *lp, const Lp *solver);
