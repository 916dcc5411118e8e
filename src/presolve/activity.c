#include "presolve/activity.h"

// Beyond this total size of its terms, a sum and what is derived from it might not be exact.
#define SAFE_MASS 0x1p48

void activity_compute(Problem *p, Constraint *row) {
    Activity activity = {0};
    double mass = 0;
    prefetch_columns(p, &row->line);
    VEC_EACH (entry, row->line) {
        const Column *column = &p->columns.at[entry->index];
        for (int side = 0; side < 2; side++) {
            double least = term_least(column, side ? -entry->coef : entry->coef);
            if (fabs(least) > p->huge) {
                activity.infinite[side]++;
            } else {
                activity.finite[side] += least;
                mass += fabs(least);
            }
        }
        double span = fabs(entry->coef) * (column->upper - column->lower);
        activity.widest = MAX(activity.widest, span);
    }
    if (mass > SAFE_MASS) {
        activity.infinite[0] += 2;
        activity.infinite[1] += 2;
    }
    row->activity = activity;
    p->work += row->line.size;
}

bool limit_is_implied(Problem *p, Var var, int sign) {
    const Column *column = &p->columns.at[var];
    double limit = column_limit(column, sign);
    if (limit == INFINITY)
        return true;
    prefetch_rows(p, &column->line);
    VEC_EACH (entry, column->line) {
        Constraint *row = &p->rows.at[entry->index];
        p->work++;
        if (row_is_plain(row) &&
            implied_limit(p, row, column, entry->coef, sign) <= limit + p->epsilon)
            return true;
    }
    return false;
}
