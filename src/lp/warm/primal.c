// A plain primal simplex, for the few pivots that remain when shifted costs are taken back.
#include "lp/warm/tableau.h"

enum { PATIENCE = 200 };

// The variable whose reduced cost is furthest on the wrong side, or -1.
static int choose_column(const Warm *warm) {
    const Basis *now = &warm->now;
    double worst = DUAL_TOLERANCE;
    int best = -1;
    for (int k = 0; k < warm->active_count + warm->m; k++) {
        int j = k < warm->active_count ? now->active[k] : warm->n + k - warm->active_count;
        double reduced = now->reduced[j];
        LpPlace suited = reduced > 0 ? LP_AT_LOWER : LP_AT_UPPER;
        if (fabs(reduced) > worst && now->place[j] != suited && warm->lower[j] < warm->upper[j]) {
            worst = fabs(reduced);
            best = j;
        }
    }
    return best;
}

static double room_at(const Warm *warm, int position, double rate) {
    const Basis *now = &warm->now;
    return rate > 0 ? now->basic_x[position] - now->basic_lower[position]
                    : now->basic_upper[position] - now->basic_x[position];
}

// Harris's two passes. Returns the position that leaves, or -1 if `range` is reached first.
static int choose_row(const Warm *warm, double direction, double range) {
    double step = INFINITY, largest = 0;
    for (int i = 0; i < warm->m; i++) {
        double rate = direction * warm->column[i];
        if (fabs(rate) > 1e-9)
            step = fmin(step, (room_at(warm, i, rate) + warm->tolerance) / fabs(rate));
    }
    int best = -1;
    for (int i = 0; i < warm->m && step < range; i++) {
        double rate = direction * warm->column[i];
        if (fabs(rate) > MAX(largest, 1e-9) && room_at(warm, i, rate) <= step * fabs(rate)) {
            largest = fabs(rate);
            best = i;
        }
    }
    return best;
}

// LP_OPTIMAL only says to let the dual simplex have the last look.
LpStatus warm_primal(Warm *warm) {
    for (int count = 0, entering; (entering = choose_column(warm)) >= 0; count++) {
        if (count == PATIENCE || warm->factor->eta_count == MAX_ETAS)
            return LP_OPTIMAL;
        if (!tableau_tick(warm))
            return LP_STOPPED;
        double direction = warm->now.reduced[entering] < 0 ? 1 : -1;
        double range = warm->upper[entering] - warm->lower[entering];
        tableau_column(warm, entering);
        warm->work += 8LL * warm->m + 2LL * warm->active_count;
        int position = choose_row(warm, direction, range);
        if (position < 0 ? range == INFINITY : fabs(warm->column[position]) < 1e-7)
            return LP_DOUBTFUL;
        if (position < 0) {
            tableau_move(warm, entering, direction > 0 ? LP_AT_UPPER : LP_AT_LOWER);
            tableau_apply_change(warm);
            continue;
        }
        tableau_inverse_row(warm, position);
        tableau_row(warm);
        tableau_column_and_tau(warm, entering);
        tableau_pivot(warm, position, entering,
                      direction * warm->column[position] > 0 ? LP_AT_LOWER : LP_AT_UPPER);
    }
    return LP_OPTIMAL;
}
