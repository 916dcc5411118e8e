// The reductions, one to a file. Each looks at one live row, one live column or the whole problem,
// and returns how many changes it made. schedule.c gives each its switch, its tally and its turn.
//
// A reduction maps every solution to one at least as good (by the forward journal), and every
// solution of its result back to one of equal value (by the backward journal). So optimal values,
// infeasibility and unboundedness are all kept.
#pragma once

#include "presolve/activity.h"
#include "presolve/shapes.h"

int rescale_columns(Problem *p);
int rescale_columns_and_rows(Problem *p);
int lower_big_m(Problem *p, int row);
int split_big_m(Problem *p, int row);
int shelve_remote_row(Problem *p, int row);
int remove_fixed_column(Problem *p, Var var);
int remove_redundancy(Problem *p, int row);
int tighten_bounds(Problem *p, int row);
int tighten_coefficients(Problem *p, int row);
int fix_by_duality(Problem *p, Var var);
int remove_singleton_column(Problem *p, Var var);
int substitute_doubleton(Problem *p, int row);
int divide_by_gcd(Problem *p, int row);
int use_remainders(Problem *p, int row);
int find_implied_integer(Problem *p, Var var);
int substitute_implied_free(Problem *p, Var var);
int substitute_switched(Problem *p, int index);
int merge_parallel_rows(Problem *p);
int merge_parallel_columns(Problem *p);
int fix_dominated_columns(Problem *p);
int remove_subsumed_covers(Problem *p);
int merge_cliques(Problem *p);
int sparsify_rows(Problem *p);
int probe_binaries(Problem *p);
int break_symmetries(Problem *p);

// The value of p->work at which a turn that may cost so much per non-zero should give up.
static inline int64_t work_deadline(const Problem *p, int per_nonzero) {
    return p->work + MIN(per_nonzero * p->nonzeros, 4 * p->nonzeros + 20000000) + 20000;
}
