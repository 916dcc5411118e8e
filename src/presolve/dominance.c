#include "presolve/dominance.h"

#include "presolve/activity.h"

// Whether, once the winner is at its limit, the loser can fall with no help at all.
static bool is_needless_at_limit(Problem *p, Signed loser, Signed winner) {
    const Column *column = &p->columns.at[loser.var], *other = &p->columns.at[winner.var];
    if (loser.sign * column->cost < 0)
        return false;
    VEC_EACH (entry, column->line) {
        Constraint *row = &p->rows.at[entry->index];
        int side = -loser.sign * sign_of(entry->coef);
        if (row_limit(row, side) == INFINITY)
            continue;
        double coef = coef_of(p, entry->index, winner.var);
        double at_limit = side * coef * winner.sign * column_limit(other, winner.sign);
        if (coef == 0 || fabs(at_limit) > p->huge ||
            at_limit - row_least_without(p, row, -side, other, coef) >
                row_limit(row, side) + p->epsilon)
            return false;
    }
    return true;
}

bool fix_if_replaceable(Problem *p, Signed loser, Signed winner, double rate) {
    const Column *column = &p->columns.at[loser.var], *other = &p->columns.at[winner.var];
    double least = -column_limit(column, -loser.sign);
    if (isinf(least) || !fits(p, rate * least) || column_is_fixed(column) ||
        (other->integer && !(column->integer && rate == floor(rate))))
        return false;
    // An implied limit holds after the exchange, since the rows and all other bounds do.
    if (!limit_is_implied(p, winner.var, winner.sign) && !is_needless_at_limit(p, loser, winner))
        return false;
    Journal *forward = &p->crossing->forward;
    Term before[] = {{winner.var, -winner.sign}, {loser.var, -rate * loser.sign}};
    record_move(p, forward, winner.var, winner.sign, before, 2, -rate * least, -rate * least);
    record_bounds(p, forward, winner.var, other->lower, other->upper);
    tighten_column(p, loser.var, loser.sign, least);
    record_bounds(p, forward, loser.var, column->lower, column->upper);
    return true;
}
