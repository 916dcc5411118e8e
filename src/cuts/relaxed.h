// An optimal solution of the relaxation, as the search shows it to the separators and the pool.
#pragma once

#include "core/engine.h"
#include "lp/lp.h"

typedef struct {
    Lp *lp;
    Linear *const *rows;    // the LP's rows, in its order
    int row_count;          //
    int model_row_count;    // the rows after these are cuts and lemmas
    const double *activity; // by row
    const double *duals;    // by row
    const Var *columns;     // the variable of each LP column
    int column_count;       //
    const double *x;        // by variable; one that is no column has a value within its bounds
    int depth;              // 0 at the root
    double zeal;            // by which budgets exceed the least, as a share of that
    int64_t lp_work;        // of solving again after the last round; budgets keep up with it
    bool thorough;          // no separator sits this round out
} Relaxed;
