// Bound tightening: what a row leaves to one column when the others take as little as they can.
#include "presolve/reductions/reductions.h"

int tighten_bounds(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    int changes = 0;
    if (!row_is_plain(constraint))
        return 0;
    EACH_SIGN (side) {
        if (!row_may_tighten(p, constraint, side))
            continue;
        activity_compute(p, constraint);
        Constraint before =
            *constraint; // this side's activity stays, and this copy cannot go stale
        VEC_EACH (entry, constraint->line) {
            const Column *column = &p->columns.at[entry->index];
            int sign = side * sign_of(entry->coef);
            double limit = derived_limit(p, &before, column, entry->coef, sign);
            if (limit_is_progress(p, column, sign, limit))
                changes += tighten_column(p, entry->index, sign, limit);
        }
        p->work += constraint->line.size;
    }
    return changes;
}
