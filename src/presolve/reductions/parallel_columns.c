// Of two parallel columns, either the cheaper stands in for the other, or they cost the same and
// become one column that holds their weighted sum.
#include "presolve/dominance.h"
#include "presolve/parallel.h"
#include "presolve/reductions/reductions.h"

// In these, y's line is `factor` times x's.

static bool fix_multiple(Problem *p, Var x, Var y, double factor) {
    double cost_by_x = factor * p->columns.at[x].cost;
    if (!fits(p, cost_by_x))
        return false;
    EACH_SIGN (sign) {
        Signed multiple = {y, sign}, base = {x, sign * sign_of(factor)};
        if (sign * (p->columns.at[y].cost - cost_by_x) >= 0 &&
            fix_if_replaceable(p, multiple, base, fabs(factor)))
            return true;
    }
    return false;
}

// Whether x + factor * y takes every value of x's kind between its extremes.
static bool sum_has_no_gaps(const Column *x, const Column *y, double factor) {
    double range = x->upper - x->lower;
    if (!x->integer)
        return !y->integer || range >= fabs(factor);
    return y->integer && factor == floor(factor) && range + 1 >= fabs(factor);
}

static bool merge_multiple(Problem *p, Var x, Var y, double factor) {
    const Column *stays = &p->columns.at[x], *goes = &p->columns.at[y];
    double least = term_least(goes, factor), most = -term_least(goes, -factor);
    if (fabs(goes->cost - factor * stays->cost) > 1e-4 * p->epsilon * fabs(goes->cost) ||
        !sum_has_no_gaps(stays, goes, factor) || fabs(factor) > 1e3 || fabs(factor) < 1e-3 ||
        !(isinf(least) || fits_shifted(p, stays->lower, least)) ||
        !(isinf(most) || fits_shifted(p, stays->upper, most)))
        return false;
    record_move(p, &p->crossing->forward, x, 1, (Term[]){{x, -1}, {y, -factor}}, 2, 0, 0);
    // Read from the end: y takes a value that leaves x within its bounds, and x takes the rest.
    Journal *backward = &p->crossing->backward;
    record_move(p, backward, x, 1, (Term[]){{x, -1}, {y, factor}}, 2, 0, 0);
    record_bounds(p, backward, y, goes->lower, goes->upper);
    record_move(p, backward, y, -factor, &(Term){x, 1}, 1, stays->lower, stays->upper);
    remove_column(p, y);
    set_bounds(p, x, stays->lower + least, stays->upper + most);
    return true;
}

// Returns the column that is gone or fixed, or NO_VAR.
static Var combine(Problem *p, Directions *directions, Var a, Var b) {
    const Var pair[] = {a, b};
    double factors[2];
    for (int i = 0; i < 2; i++) {
        factors[i] = parallel_factor(p, directions, &p->columns.at[pair[i]].line,
                                     &p->columns.at[pair[!i]].line);
        if (factors[i] != 0 && fix_multiple(p, pair[i], pair[!i], factors[i]))
            return pair[!i];
    }
    for (int i = 0; i < 2; i++)
        if (factors[i] != 0 && merge_multiple(p, pair[i], pair[!i], factors[i]))
            return pair[!i];
    return NO_VAR;
}

static bool combine_with_earlier(Problem *p, Directions *directions, Var var) {
    uint32_t hash = direction_hash(p, &p->columns.at[var].line), cursor = hash;
    Var earlier = table_next(&directions->table, hash, &cursor);
    Var gone = earlier >= 0 ? combine(p, directions, earlier, var) : NO_VAR;
    if (gone == var)
        return true;
    if (earlier >= 0)
        table_remove(&directions->table, hash, earlier);
    table_insert(&directions->table, hash, var);
    return gone != NO_VAR;
}

int merge_parallel_columns(Problem *p) {
    Directions directions = directions_create(p->rows.size);
    int changes = 0;
    for (Var var = 0; var < p->columns.size && !problem_halted(p); var++) {
        const Column *column = &p->columns.at[var];
        if (column->line.size && column_is_private(column) && !column_is_fixed(column))
            changes += combine_with_earlier(p, &directions, var);
    }
    directions_free(&directions);
    return changes;
}
