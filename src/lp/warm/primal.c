// A plain primal simplex, for the pivots that remain when shifted costs are taken back.
#include "lp/warm/tableau.h"

static inline double wrongness(const Basis *now, int variable) {
    uint8_t place = now->place[variable];
    double reduced = now->reduced[variable];
    return is_active(place) & (place != (reduced > 0 ? LP_AT_LOWER : LP_AT_UPPER)) ? fabs(reduced)
                                                                                   : 0;
}

// The variable whose reduced cost is furthest on the wrong side, or -1.
static int choose_column(Warm *warm) {
    const Set *members = &warm->rows.members;
    double worst = DUAL_TOLERANCE;
    int best = -1;
    for (int k = 0; k < members->size + warm->m; k++) {
        int j = k < members->size ? members->at[k] : warm->n + k - members->size;
        if (wrongness(&warm->now, j) > worst) {
            worst = fabs(warm->now.reduced[j]);
            best = j;
        }
    }
    warm->work += 2LL * (members->size + warm->m);
    return best;
}

static double room_at(const Warm *warm, int k, double rate) {
    const Slot *slot = &warm->now.slots[warm->column.slots[k]];
    return rate > 0 ? slot->x - slot->lower : slot->upper - slot->x;
}

// Harris's two passes. Returns the column's entry that leaves, or -1 if `range` is reached first.
static int choose_row(Warm *warm, double direction, double range) {
    const Solved *column = &warm->column;
    double step = INFINITY, largest = 1e-9;
    for (int k = 0; k < column->count; k++) {
        double rate = direction * column->values[k][0];
        double room = MAX(room_at(warm, k, rate), 0) + warm->tolerance;
        if (fabs(rate) > 1e-9 && room < step * fabs(rate))
            step = room / fabs(rate);
    }
    int best = -1;
    for (int k = 0; k < column->count && step < range; k++) {
        double rate = direction * column->values[k][0];
        if (fabs(rate) > largest && room_at(warm, k, rate) <= step * fabs(rate)) {
            largest = fabs(rate);
            best = k;
        }
    }
    warm->work += 8LL * column->count;
    return best;
}

// LP_OPTIMAL only says to let the dual simplex have the last look.
LpStatus warm_primal(Warm *warm, int patience) {
    for (int entering; patience-- > 0 && (entering = choose_column(warm)) >= 0;) {
        if (!tableau_tick(warm))
            return LP_STOPPED;
        if (tableau_wants_refactor(warm)) {
            tableau_refactor(warm);
            continue;
        }
        double direction = warm->now.reduced[entering] < 0 ? 1 : -1;
        double range = warm->upper[entering] - warm->lower[entering];
        tableau_column(warm, entering, false);
        int k = choose_row(warm, direction, range);
        if (k < 0 && range == INFINITY)
            return LP_DOUBTFUL;
        if (k < 0) {
            tableau_move(warm, entering, direction > 0 ? LP_AT_UPPER : LP_AT_LOWER);
            tableau_apply_change(warm);
            continue;
        }
        int slot = warm->column.slots[k];
        double pivot = warm->column.values[k][0];
        if (fabs(pivot) < 1e-7)
            return LP_OPTIMAL;
        tableau_inverse_row(warm, slot);
        tableau_row(warm);
        tableau_pivot(warm, slot, entering, direction * pivot > 0 ? LP_AT_LOWER : LP_AT_UPPER,
                      pivot, false);
    }
    return LP_OPTIMAL;
}
