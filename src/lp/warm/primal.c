// The primal simplex with Devex pricing, for the pivots that remain when shifted costs are taken
// back. It does not mind basic variables that are out of bounds: the dual simplex has the last
// look.
#include "lp/warm/tableau.h"

// A run that gets this long is taken to be degenerate, and the bounds are loosened.
enum { TIGHT_PIVOTS = 30 };

static const double usual_leeway = 1e-6, largest_devex = 1e6;

static void list_wrong(Warm *warm, bool reset_weights) {
    set_clear(&warm->wrong);
    for (int j = 0; j < warm->n + warm->m; j++) {
        set_add(&warm->wrong, j, is_wrong(&warm->now, j));
        if (reset_weights)
            warm->devex[j] = 1;
    }
    warm->work += 2LL * (warm->n + warm->m);
}

static int choose_column(Warm *warm) {
    Set wrong = warm->wrong;
    double most = 0;
    int best = -1, kept = 0;
    for (int k = 0; k < wrong.size; k++) {
        int j = wrong.at[kept] = wrong.at[k];
        bool still = is_wrong(&warm->now, j);
        wrong.has[j] = still;
        double square = warm->now.reduced[j] * warm->now.reduced[j];
        kept += still;
        if (still & (square > most * warm->devex[j])) {
            most = square / warm->devex[j];
            best = j;
        }
    }
    warm->wrong.size = kept;
    warm->work += 3LL * wrong.size;
    return best;
}

static double room_at(const Warm *warm, int k, double rate) {
    const Slot *slot = &warm->now.slots[warm->column.slots[k]];
    double room = rate > 0 ? slot->x - slot->lower : slot->upper - slot->x;
    return room > 0 ? room : 0;
}

int primal_ratio_test(Warm *warm, double direction, double range, double tolerance) {
    const Solved *column = &warm->column;
    double step = INFINITY, largest = 1e-9;
    for (int k = 0; k < column->count; k++) {
        double rate = direction * column->values[k][0], room = room_at(warm, k, rate) + tolerance;
        if ((fabs(rate) > 1e-9) & (room < step * fabs(rate)))
            step = room / fabs(rate);
    }
    int best = -1;
    for (int k = 0; k < column->count && step < range; k++) {
        double rate = direction * column->values[k][0];
        if ((fabs(rate) > largest) & (room_at(warm, k, rate) <= step * fabs(rate))) {
            largest = fabs(rate);
            best = k;
        }
    }
    warm->work += 5LL * column->count;
    return best;
}

void primal_pivot(Warm *warm, int k, int entering, double direction) {
    int index = warm->column.slots[k];
    double pivot = warm->column.values[k][0];
    Slot *slot = &warm->now.slots[index];
    // One that is out of bounds leaves where it is, since a step back could undo others.
    warm->loose |= slot_miss(slot) > 0;
    slot->lower = MIN(slot->lower, slot->x);
    slot->upper = MAX(slot->upper, slot->x);
    tableau_pivot(warm, index, entering, direction * pivot > 0 ? LP_AT_LOWER : LP_AT_UPPER, pivot,
                  false);
}

static void loosen(Warm *warm, int first_slot, double leeway) {
    for (int index = first_slot; leeway > 0 && index < warm->factor->end; index++) {
        Slot *slot = &warm->now.slots[index];
        double margin = leeway * (1 + random_unit(&warm->random));
        if (slot->lower < slot->upper) {
            slot->lower = MIN(slot->lower, slot->x + margin / 2) - margin;
            slot->upper = MAX(slot->upper, slot->x - margin / 2) + margin;
        }
        warm->loose = true;
        warm->work += 5;
    }
}

static void update_pricing(Warm *warm, int entering, int leaving, double pivot) {
    double *devex = warm->devex, scale = devex[entering] / (pivot * pivot);
    Set wrong = warm->wrong;
    for (int k = 0, size = warm->row_size; k < size; k++) {
        RowEntry entry = warm->row[k];
        double weight = scale * entry.alpha * entry.alpha;
        devex[entry.variable] = MAX(devex[entry.variable], weight);
        set_add(&wrong, entry.variable, is_wrong(&warm->now, entry.variable));
    }
    warm->wrong = wrong;
    devex[leaving] = MAX(scale, 1);
    warm->work += 4LL * warm->row_size;
    if (devex[entering] > largest_devex)
        list_wrong(warm, true);
}

static double row_entry(const Warm *warm, int variable) {
    return variable < warm->n ? sparse_dot(&warm->columns, variable, warm->rho.by_row)
                              : warm->rho.by_row[variable - warm->n];
}

typedef enum { MOVED, UNSOUND, NO_ROW } Move;

static Move iterate(Warm *warm, int entering, double leeway) {
    Basis *now = &warm->now;
    double direction = now->reduced[entering] < 0 ? 1 : -1;
    double range =
        direction * ((direction > 0 ? warm->upper : warm->lower)[entering] - now->x[entering]);
    tableau_column(warm, entering, false);
    int k = primal_ratio_test(warm, direction, range, warm->tolerance);
    if (k < 0 && range == INFINITY)
        return NO_ROW;
    if (k < 0) {
        tableau_move(warm, entering, direction > 0 ? LP_AT_UPPER : LP_AT_LOWER);
        tableau_apply_change(warm);
        return MOVED;
    }
    int slot = warm->column.slots[k], leaving = now->basic[slot];
    double pivot = warm->column.values[k][0];
    tableau_inverse_row(warm, slot);
    if (fabs(pivot) < 1e-7 || !tableau_trusts(warm, pivot, row_entry(warm, entering)))
        return UNSOUND;
    tableau_row(warm, false);
    primal_pivot(warm, k, entering, direction);
    loosen(warm, warm->factor->end - 1, leeway);
    update_pricing(warm, entering, leaving, pivot);
    return MOVED;
}

static LpStatus run(Warm *warm, int patience) {
    double leeway = 0;
    list_wrong(warm, true);
    for (int count = 0, entering; count < patience && (entering = choose_column(warm)) >= 0;
         count++) {
        if (!tableau_tick(warm))
            return LP_STOPPED;
        if (count == TIGHT_PIVOTS)
            loosen(warm, 0, leeway = usual_leeway);
        Move move = iterate(warm, entering, leeway);
        bool fresh = factor_updates(warm->factor) == 0;
        if (move == NO_ROW && fresh)
            return LP_DOUBTFUL;
        if (move == UNSOUND && fresh) {
            tableau_shift_cost(warm, entering, -warm->now.reduced[entering]);
        } else if (move != MOVED || tableau_wants_refactor(warm)) {
            tableau_refactor(warm);
            loosen(warm, 0, leeway);
            list_wrong(warm, false);
        }
    }
    return LP_OPTIMAL;
}

LpStatus warm_primal(Warm *warm, int patience) {
    LpStatus status = run(warm, patience);
    tableau_tighten(warm);
    return status;
}
