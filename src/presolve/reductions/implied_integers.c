// A continuous column may be declared integer if an equation gives it only integer values, or if
// all its rows confine it to an interval with integer ends, one of which is best.
#include "presolve/reductions/reductions.h"

static bool is_whole(const Problem *p, double unit, double side) {
    return isinf(side) || divides(p, unit, side);
}

static bool gives_integer_ends(Problem *p, const Entry *entry, Var var) {
    Constraint *row = &p->rows.at[entry->index];
    return is_whole(p, entry->coef, row->lower) && is_whole(p, entry->coef, row->upper) &&
           row_is_multiple_of(p, row, entry->coef, var);
}

static int declare_integer(Problem *p, Var var) {
    Column *column = &p->columns.at[var];
    double lower = ceil(column->lower - p->tolerance), upper = floor(column->upper + p->tolerance);
    column->integer = true;
    if (lower > upper)
        p->infeasible = true;
    else
        set_bounds(p, var, lower, upper);
    return 1;
}

int find_implied_integer(Problem *p, Var var) {
    const Column *column = &p->columns.at[var];
    if (column->integer || !column->line.size)
        return 0;
    bool best_is_integer =
        !column->frozen && is_whole(p, 1, column->lower) && is_whole(p, 1, column->upper);
    VEC_EACH (entry, column->line) {
        bool equation = row_is_equation(&p->rows.at[entry->index]);
        if (!equation && !best_is_integer)
            continue;
        if (!gives_integer_ends(p, entry, var))
            best_is_integer = false;
        else if (equation)
            return declare_integer(p, var);
    }
    if (!best_is_integer)
        return 0;
    declare_integer(p, var);
    bool down = column->cost >= 0; // as a move: to an integer that is not above, or not below
    record_move(p, &p->crossing->forward, var, 1, &(Term){var, -1}, 1, down ? -INFINITY : 0,
                down ? 0 : INFINITY);
    return 1;
}
