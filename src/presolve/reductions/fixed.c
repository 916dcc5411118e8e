// Takes fixed columns out of the rows, and turns an integer with two values into a binary.
#include "presolve/reductions/reductions.h"
#include "presolve/substitute.h"

static int move_into_sides(Problem *p, const Column *column) {
    int moved = 0;
    for (int at = column->line.size - 1; at >= 0; at--) {
        Entry entry = column->line.at[at];
        const Constraint *row = &p->rows.at[entry.index];
        double shift = -entry.coef * column->lower;
        if (!fits_shifted(p, row->lower, shift) || !fits_shifted(p, row->upper, shift))
            continue;
        set_row_sides(p, entry.index, row->lower + shift, row->upper + shift);
        set_coef_at(p, entry.index, entry.twin, 0);
        moved++;
    }
    return moved;
}

int remove_fixed_column(Problem *p, Var var) {
    const Column *column = &p->columns.at[var];
    double value = column->lower;
    if (column->integer && column->upper - value == 1 && value != 0 && column_is_private(column))
        return rescale_column(p, var, value, 1);
    if (!column_is_fixed(column))
        return 0;
    int moved = move_into_sides(p, column);
    if (column->line.size || !column_is_private(column) ||
        !fits_shifted(p, p->offset, column->cost * value))
        return moved > 0;
    p->offset += column->cost * value;
    if (value != 0) // postsolve starts from 0
        record_bounds(p, &p->crossing->backward, var, value, value);
    remove_column(p, var);
    return 1;
}
