// A column whose bounds follow from the rows is substituted from one of its equations, which then
// goes too, if that makes the matrix no denser.
#include "presolve/reductions/reductions.h"
#include "presolve/substitute.h"

enum {
    MAX_PRODUCT = 400, // of the lengths of the column and the equation
    MAX_FILL = 0,      // new non-zeros, less those that go
};

static int count_fill(Problem *p, int equation, Var var) {
    const Line *across = &p->rows.at[equation].line, *down = &p->columns.at[var].line;
    int fill = 1 - across->size - down->size;
    VEC_EACH (target, *down) {
        if (target->index == equation)
            continue;
        VEC_EACH (entry, *across)
            fill += entry->index != var && coef_of(p, target->index, entry->index) == 0;
        if (fill > MAX_FILL)
            break;
    }
    return fill;
}

static int shortest_equation(Problem *p, Var var) {
    const Line *down = &p->columns.at[var].line;
    int best = -1, limit = MAX_PRODUCT / (down->size - 1);
    p->work += down->size;
    VEC_EACH (entry, *down) {
        const Constraint *row = &p->rows.at[entry->index];
        if (row->line.size < limit && row_is_equation(row) &&
            is_safe_pivot(p, entry->index, var, entry->coef)) {
            best = entry->index;
            limit = row->line.size;
        }
    }
    return best;
}

int substitute_implied_free(Problem *p, Var var) {
    const Column *column = &p->columns.at[var];
    if (column->line.size < 2 || !column_is_private(column) || !limit_is_implied(p, var, -1) ||
        !limit_is_implied(p, var, 1))
        return 0;
    int equation = shortest_equation(p, var);
    return equation >= 0 && count_fill(p, equation, var) <= MAX_FILL &&
           eliminate_column(p, equation, var, true);
}
