// An equation of two columns makes one of them a function of the other.
#include "presolve/reductions/reductions.h"
#include "presolve/substitute.h"

// Better to lose a continuous column, then one that is not binary, then the shorter.
static bool goes_first(const Column *a, const Column *b) {
    if (a->integer != b->integer)
        return b->integer;
    if (column_is_binary(a) != column_is_binary(b))
        return column_is_binary(b);
    return a->line.size <= b->line.size;
}

int substitute_doubleton(Problem *p, int row) {
    const Constraint *equation = &p->rows.at[row];
    if (equation->line.size != 2 || !row_is_equation(equation))
        return 0;
    Entry pair[] = {equation->line.at[0], equation->line.at[1]};
    if (!goes_first(&p->columns.at[pair[0].index], &p->columns.at[pair[1].index]))
        SWAP(pair[0], pair[1]);
    for (int i = 0; i < 2; i++) {
        Var var = pair[i].index;
        if (column_is_private(&p->columns.at[var]) && is_safe_pivot(p, row, var, pair[i].coef) &&
            eliminate_column(p, row, var, false))
            return 1;
    }
    return 0;
}
