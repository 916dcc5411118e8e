#include "presolve/shapes.h"

bool is_integer_row(Problem *p, const Constraint *row) {
    VEC_EACH (entry, row->line) {
        p->work++;
        if (!p->columns.at[entry->index].integer)
            return false;
    }
    return true;
}

bool is_unit_binary_row(Problem *p, const Constraint *row) {
    VEC_EACH (entry, row->line) {
        p->work++;
        if (fabs(entry->coef) != 1 || !column_is_binary(&p->columns.at[entry->index]))
            return false;
    }
    return true;
}

bool row_is_multiple_of(Problem *p, const Constraint *row, double unit, Var except) {
    VEC_EACH (entry, row->line) {
        p->work++;
        if (entry->index != except &&
            !(p->columns.at[entry->index].integer && divides(p, unit, entry->coef)))
            return false;
    }
    return true;
}

Var shortest_column(Problem *p, const Constraint *row, Var except) {
    Var best = NO_VAR;
    VEC_EACH (entry, row->line)
        if (entry->index != except && (best == NO_VAR || p->columns.at[entry->index].line.size <
                                                             p->columns.at[best].line.size))
            best = entry->index;
    p->work += row->line.size;
    return best;
}
