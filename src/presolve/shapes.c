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

// Many columns of a long row ask the same question, and the same entry tends to answer it. So these
// scans go round from the last such entry.
static const Entry *entry_from_witness(Problem *p, Constraint *row, int step) {
    row->witness += step > 0;
    if (row->witness >= row->line.size)
        row->witness = 0;
    p->work++;
    return &row->line.at[row->witness];
}

bool row_is_multiple_of(Problem *p, Constraint *row, double unit, Var except) {
    for (int step = 0; step < row->line.size; step++) {
        const Entry *entry = entry_from_witness(p, row, step);
        if (entry->index != except &&
            !(p->columns.at[entry->index].integer && divides(p, unit, entry->coef)))
            return false;
    }
    return true;
}

bool row_has_coef_above(Problem *p, Constraint *row, double size) {
    for (int step = 0; step < row->line.size; step++)
        if (fabs(entry_from_witness(p, row, step)->coef) > size)
            return true;
    return false;
}

Var shortest_column(Problem *p, const Constraint *row, Var except) {
    Var best = NO_VAR;
    prefetch_columns(p, &row->line);
    VEC_EACH (entry, row->line)
        if (entry->index != except && (best == NO_VAR || p->columns.at[entry->index].line.size <
                                                             p->columns.at[best].line.size))
            best = entry->index;
    p->work += row->line.size;
    return best;
}
