// Coefficient tightening. If a row can exceed its limit by at most `excess`, then one step of an
// integer column away from its worst bound need count for no more than that. Also, a knapsack in
// which no two items fit together becomes a clique.
#include "presolve/reductions/reductions.h"

static int cap_at_excess(Problem *p, int row, int sign) {
    Constraint *constraint = &p->rows.at[row];
    double excess = row_most(p, constraint, sign) - row_limit(constraint, sign);
    if (excess >= constraint->activity.widest)
        return 0;
    activity_compute(p, constraint);
    excess = row_most(p, constraint, sign) - row_limit(constraint, sign);
    if (excess <= 100 * p->tolerance)
        return 0;
    if (fabs(excess - nearbyint(excess)) <= p->epsilon)
        excess = nearbyint(excess);
    int changes = 0;
    VEC_EACH (entry, constraint->line) {
        const Column *column = &p->columns.at[entry->index];
        double surplus = fabs(entry->coef) - excess;
        if (!column->integer || surplus <= p->tolerance * MAX(1, excess))
            continue;
        double shift = -surplus * column_limit(column, sign * sign_of(entry->coef));
        if (!fits_shifted(p, row_limit(constraint, sign), shift))
            continue;
        set_row_limit(p, row, sign, row_limit(constraint, sign) + shift);
        set_coef_at(p, row, (int)(entry - constraint->line.at), copysign(excess, entry->coef));
        changes++;
    }
    return changes;
}

static bool is_disguised_clique(Problem *p, Constraint *row, int sign) {
    double room = row_limit(row, sign) - row_least(p, row, sign);
    double lightest = INFINITY, second = INFINITY;
    bool unit = true;
    if (row->line.size < 2 || room >= 2 * row->activity.widest)
        return false;
    VEC_EACH (entry, row->line) {
        double weight = fabs(entry->coef);
        p->work++;
        if (weight > room || !column_is_binary(&p->columns.at[entry->index]))
            return false;
        second = MIN(second, MAX(lightest, weight));
        lightest = MIN(lightest, weight);
        unit &= weight == 1;
    }
    return !(unit && room == 1) && lightest + second > room + p->tolerance;
}

int tighten_coefficients(Problem *p, int row) {
    Constraint *constraint = &p->rows.at[row];
    int sign = row_only_side(constraint);
    if (!sign)
        return 0;
    if (!is_disguised_clique(p, constraint, sign))
        return cap_at_excess(p, row, sign);
    double limit = 1;
    for (int at = 0; at < constraint->line.size; at++) {
        double coef = constraint->line.at[at].coef;
        limit -= sign * coef < 0;
        set_coef_at(p, row, at, sign_of(coef));
    }
    set_row_limit(p, row, sign, limit);
    return 1;
}
