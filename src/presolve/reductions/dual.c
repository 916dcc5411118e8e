// Dual fixing. A column whose cost does not object is pushed as far as no row can object either.
// If a single row is all that stops it, that row holds with equality.
#include "presolve/reductions/reductions.h"

// What stands against raising sign * x.
typedef struct {
    int count;   // of the rows that do, but at most 2 once `safe` is of no use
    Entry last;  // one of them
    double safe; // they all hold, whatever the other columns are, while sign * x is at most this
} Locks;

static Locks find_locks(Problem *p, const Column *column, int sign) {
    Locks locks = {.safe = INFINITY};
    double start = -column_limit(column, -sign);
    VEC_EACH (entry, column->line) {
        Constraint *row = &p->rows.at[entry->index];
        int side = sign * sign_of(entry->coef);
        p->work++;
        if (row_limit(row, side) == INFINITY)
            continue;
        double room = row_limit(row, side) + row_least_without(p, row, -side, column, entry->coef);
        double safe = room / fabs(entry->coef);
        locks.safe = MIN(locks.safe, column->integer ? floor(safe + 1e-3 * p->epsilon) : safe);
        locks.last = *entry;
        if (++locks.count > 1 && locks.safe <= start)
            break;
    }
    return locks;
}

// A column without cost that can run off to infinity satisfies all its rows.
static int remove_with_rows(Problem *p, Var var) {
    Column *column = &p->columns.at[var];
    record_bounds(p, &p->crossing->backward, var, column->lower, column->upper);
    while (column->line.size) {
        int row = VEC_LAST(column->line).index;
        record_row(p, &p->crossing->backward, var, row);
        remove_row(p, row);
    }
    remove_column(p, var);
    return 1;
}

static int push(Problem *p, Var var, int sign, double target) {
    const Column *column = &p->columns.at[var];
    bool fixes = target == column_limit(column, sign);
    if (!(fixes || limit_is_progress(p, column, -sign, -target)) ||
        !tighten_column(p, var, -sign, -target))
        return 0;
    record_bounds(p, &p->crossing->forward, var, column->lower, column->upper);
    return 1;
}

static int make_equation(Problem *p, Var var, int sign, Entry lock) {
    const Column *column = &p->columns.at[var];
    Constraint *row = &p->rows.at[lock.index];
    int side = sign * sign_of(lock.coef);
    double limit = row_limit(row, side), own_limit = column_limit(column, sign);
    if (!row_is_plain(row) || row_is_equation(row))
        return 0;
    if (column->cost == 0 && row->line.size > 2 && column->line.size > 1)
        return 0; // the column would stay, and the equation only restricts the search
    if (implied_limit(p, row, column, lock.coef, sign) > own_limit + p->epsilon)
        return 0;
    if (column->integer &&
        !(divides(p, lock.coef, limit) && row_is_multiple_of(p, row, lock.coef, var)))
        return 0;
    set_row_limit(p, lock.index, -side, -limit);
    record_row(p, &p->crossing->forward, var, lock.index);
    return 1;
}

int fix_by_duality(Problem *p, Var var) {
    const Column *column = &p->columns.at[var];
    if (column->frozen || column_is_fixed(column))
        return 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        if (sign * column->cost > 0 || column->guards[sign < 0])
            continue;
        Locks locks = find_locks(p, column, sign);
        double target = MIN(locks.safe, column_limit(column, sign));
        // With a cost, the model is unbounded unless it is infeasible, and the search tells which.
        if (target == INFINITY)
            return column->cost == 0 ? remove_with_rows(p, var) : 0;
        if (push(p, var, sign, target))
            return 1;
        if (locks.count == 1 && column_is_private(column) &&
            make_equation(p, var, sign, locks.last))
            return 1;
    }
    return 0;
}
