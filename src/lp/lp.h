// CLP behind a small C interface. Columns and rows are numbered from 0, in the order added; in the
// rows given here a Term's `var` is a column. Bounds may be infinite. The objective is minimised.
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct Lp Lp;

typedef enum {
    LP_OPTIMAL,
    LP_INFEASIBLE,
    LP_CUT_OFF, // the dual bound passed the cutoff
    LP_UNBOUNDED,
    LP_STOPPED, // at the iteration limit, or interrupted
    LP_DOUBTFUL,
} LpStatus;

int lp_column_count(const Lp *lp);
int lp_row_count(const Lp *lp);

// After an optimal solve. Position i of the basis holds a column, or -1 - r for row r's slack.
void lp_basic_variables(Lp *lp, int *basic);
// Row `position` of the basis inverse, one multiplier for each row, up to a common sign. Adding up
// the rows with them gives +-1 on that position's variable and 0 on the other basic ones.
void lp_inverse_row(Lp *lp, int position, double *multipliers);
