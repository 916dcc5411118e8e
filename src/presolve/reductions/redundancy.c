// Rows that the bounds decide: those that always hold, never hold or hold at one corner only, rows
// of one column, and conditional rows whose condition is fixed.
#include "presolve/reductions/reductions.h"

static int refute(Problem *p, int row) {
    Lit condition = p->rows.at[row].condition;
    if (condition == NO_LIT)
        p->infeasible = true;
    else if (lit_negated(condition))
        tighten_column(p, lit_var(condition), -1, -1);
    else
        tighten_column(p, lit_var(condition), 1, 0);
    remove_row(p, row);
    return 1;
}

static bool is_violated(Problem *p, Constraint *row) {
    EACH_SIGN (sign) {
        if (row_least(p, row, sign) <= row_limit(row, sign) + p->tolerance)
            continue;
        activity_compute(p, row); // so grave a verdict must not rest on accumulated error
        if (row_least(p, row, sign) > row_limit(row, sign) + p->tolerance)
            return true;
    }
    return row->lower > row->upper + p->tolerance || row->lower == INFINITY ||
           row->upper == -INFINITY;
}

static int turn_into_bounds(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    Entry entry = constraint->line.at[0];
    const Column *column = &p->columns.at[entry.index];
    EACH_SIGN (sign) {
        double room = row_limit(constraint, sign * sign_of(entry.coef));
        double limit = limit_from_room(p, column, fabs(entry.coef), room);
        double opposite = -column_limit(column, -sign);
        bool tolerable = !column->integer && (opposite - limit) * fabs(entry.coef) <= p->tolerance;
        tighten_column(p, entry.index, sign, tolerable ? MAX(limit, opposite) : limit);
    }
    remove_row(p, row);
    return 1;
}

// Fixes each column at the bound that makes sign * sum least.
static int force(Problem *p, int row, int sign) {
    VEC_EACH (entry, p->rows.at[row].line)
        if (fabs(entry->coef) < p->tolerance)
            return 0; // rounding errors in the sides could outweigh such a term
    VEC_EACH (entry, p->rows.at[row].line) {
        int direction = sign * sign_of(entry->coef);
        tighten_column(p, entry->index, direction,
                       -column_limit(&p->columns.at[entry->index], -direction));
    }
    remove_row(p, row);
    return 1;
}

// An equation keeps a side that always holds, because equations are worth more than inequalities.
static int drop_idle_sides(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    bool upper_idle = row_most(p, constraint, 1) <= constraint->upper + p->epsilon;
    bool lower_idle = row_most(p, constraint, -1) <= -constraint->lower + p->epsilon;
    if (constraint->line.size == 0 || (upper_idle && lower_idle)) {
        remove_row(p, row);
        return 1;
    }
    if (upper_idle == lower_idle || row_only_side(constraint) || row_is_equation(constraint))
        return 0;
    set_row_limit(p, row, upper_idle ? 1 : -1, INFINITY);
    return 1;
}

static int resolve_condition(Problem *p, int row) {
    Lit condition = p->rows.at[row].condition;
    const Column *guard = &p->columns.at[lit_var(condition)];
    if (!column_is_fixed(guard))
        return drop_idle_sides(p, row);
    if ((guard->lower == 0) == lit_negated(condition))
        drop_condition(p, row);
    else
        remove_row(p, row);
    return 1;
}

int remove_redundancy(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    if (is_violated(p, constraint))
        return refute(p, row);
    if (!row_is_plain(constraint))
        return resolve_condition(p, row);
    if (constraint->line.size == 1)
        return turn_into_bounds(p, row);
    EACH_SIGN (sign)
        if (row_least(p, constraint, sign) >= row_limit(constraint, sign))
            return force(p, row, sign);
    return drop_idle_sides(p, row);
}
