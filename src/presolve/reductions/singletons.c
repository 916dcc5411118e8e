// A column that occurs in one equation and nowhere else is that row's slack. It goes, and its
// bounds become the row's sides.
#include "presolve/reductions/reductions.h"
#include "presolve/substitute.h"

int remove_singleton_column(Problem *p, Var var) {
    const Column *column = &p->columns.at[var];
    if (column->line.size != 1 || !column_is_private(column) || column_is_fixed(column))
        return 0;
    Entry entry = column->line.at[0];
    const Constraint *row = &p->rows.at[entry.index];
    if (column_is_binary(column))
        return 0; // the search can branch on it, and a partition says more than a packing
    if (!row_is_equation(row) || !is_safe_pivot(p, entry.index, var, entry.coef))
        return 0;
    return eliminate_column(p, entry.index, var, false);
}
