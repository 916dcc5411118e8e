// The dual simplex, with steepest edge pricing.
#include "lp/warm/tableau.h"

enum { STALL_PIVOTS = 15, SAMPLES = 32 };

static const double stall_perturbation = 2e-6;

static inline double merit_of(const Slot *slot) {
    double miss = slot_miss(slot);
    return miss * miss / slot->weight;
}

static void list_candidates(Warm *warm) {
    set_clear(&warm->candidates);
    const Slot *slots = warm->now.slots;
    int *list = warm->candidates.at, count = 0;
    double tolerance = warm->tolerance;
    for (int slot = warm->factor->asleep, end = warm->factor->end; slot < end; slot++) {
        list[count] = slot;
        count += slot_miss(&slots[slot]) > tolerance;
    }
    for (int k = 0; k < count; k++)
        warm->candidates.has[list[k]] = true;
    warm->candidates.size = count;
    warm->threshold = 0;
    warm->knows_candidates = true;
    warm->work += warm->m - warm->factor->asleep + count;
}

// Raises the threshold so that about `wanted` candidates are left, going by a sample.
static void thin_candidates(Warm *warm, int wanted) {
    Set *candidates = &warm->candidates;
    double merits[SAMPLES];
    for (int k = 0; k < SAMPLES; k++) {
        int slot = candidates->at[random_below(&warm->random, candidates->size)], at = k;
        double merit = merit_of(&warm->now.slots[slot]);
        for (; at > 0 && merits[at - 1] < merit; at--)
            merits[at] = merits[at - 1];
        merits[at] = merit;
    }
    double threshold = merits[(int64_t)SAMPLES * wanted / candidates->size];
    int kept = 0;
    for (int k = 0; k < candidates->size; k++) {
        int slot = candidates->at[kept] = candidates->at[k];
        double merit = merit_of(&warm->now.slots[slot]);
        kept += candidates->has[slot] = merit > threshold || (merit == threshold && kept < wanted);
    }
    warm->work += 500 + 3LL * candidates->size;
    candidates->size = kept;
    warm->threshold = MAX(warm->threshold, threshold);
}

// Drops the candidates that are feasible by now. Returns the best, or -1.
static int best_candidate(Warm *warm, double *merit) {
    Set candidates = warm->candidates;
    const Slot *slots = warm->now.slots;
    double most = 0, tolerance = warm->tolerance;
    int kept = 0, best = -1;
    for (int k = 0; k < candidates.size; k++) {
        int slot = candidates.at[kept] = candidates.at[k];
        bool infeasible = slot_miss(&slots[slot]) > tolerance;
        double own = merit_of(&slots[slot]);
        kept += candidates.has[slot] = infeasible;
        if (infeasible & (own > most)) {
            most = own;
            best = slot;
        }
    }
    warm->work += 2LL * candidates.size;
    warm->candidates.size = kept;
    *merit = most;
    return best;
}

// The slot that is most infeasible for its weight, or -1.
static int choose_row(Warm *warm) {
    double merit = 0;
    int best = warm->knows_candidates ? best_candidate(warm, &merit) : -1;
    if (!warm->knows_candidates || merit < warm->threshold) {
        list_candidates(warm);
        return best_candidate(warm, &merit);
    }
    // So many make the passes over all slots cost as much as those over the candidates.
    int wanted = 50 + 2 * (int)sqrt(warm->m);
    if (warm->candidates.size > 3 * wanted + 2 * warm->column.count)
        thin_candidates(warm, wanted);
    return best;
}

static void flip(Warm *warm, int count) {
    for (int k = 0; k < count; k++) {
        int j = warm->breakpoints[k].variable;
        tableau_move(warm, j, warm->now.place[j] == LP_AT_LOWER ? LP_AT_UPPER : LP_AT_LOWER);
    }
    tableau_apply_change(warm);
}

void warm_perturb(Warm *warm, double size, bool only_ties) {
    const Set *members = &warm->rows.members;
    size = MAX(size * warm->usual_cost, 5 * DUAL_TOLERANCE);
    for (int k = 0; k < members->size + warm->m; k++) {
        int j = k < members->size ? members->at[k] : warm->n + k - members->size;
        uint8_t place = warm->now.place[j];
        if ((place != LP_AT_LOWER && place != LP_AT_UPPER) ||
            (only_ties && fabs(warm->now.reduced[j]) > size))
            continue;
        double amount = (1 + random_unit(&warm->random)) * size * (1 + 0.05 * fabs(warm->cost[j]));
        tableau_shift_cost(warm, j, place == LP_AT_LOWER ? amount : -amount);
    }
    warm->work += 5LL * (members->size + warm->m);
}

typedef enum { PIVOTED, STALLED, MISJUDGED, NO_COLUMN, UNSOUND } Move;

static Move iterate(Warm *warm, int slot) {
    Basis *now = &warm->now;
    const Slot *leaving = &now->slots[slot];
    bool above = leaving->x > leaving->upper;
    double believed = leaving->weight;
    tableau_inverse_row(warm, slot);
    if (believed < 0.25 * leaving->weight)
        return MISJUDGED;
    tableau_row(warm, true);
    int flips = 0, chosen = ratio_test_choose(warm, above ? 1 : -1, slot_miss(leaving), &flips);
    // A small miss may be the updates' error.
    if (chosen < 0)
        return slot_miss(leaving) < 1e-5 && factor_updates(warm->factor) > 0 ? UNSOUND : NO_COLUMN;
    Breakpoint point = warm->breakpoints[chosen];
    tableau_column(warm, point.variable, true);
    double pivot = tableau_column_entry(warm, slot);
    if (!tableau_trusts(warm, pivot, point.rate))
        return UNSOUND;
    // A reduced cost just on the wrong side would step backwards.
    if (point.room < -1e-11 * point.rate)
        tableau_shift_cost(warm, point.variable, -now->reduced[point.variable]);
    flip(warm, flips);
    tableau_pivot(warm, slot, point.variable, above ? LP_AT_UPPER : LP_AT_LOWER, pivot, true);
    return point.room > DUAL_TOLERANCE ? PIVOTED : STALLED;
}

static void refresh(Warm *warm) {
    tableau_refactor(warm);
    tableau_settle(warm);
}

LpStatus warm_dual(Warm *warm, double cutoff) {
    for (int stalls = 0;;) {
        if (tableau_wants_refactor(warm)) {
            sleep_note_violated(warm);
            refresh(warm);
        }
        if (warm->now.objective > cutoff)
            return LP_CUT_OFF;
        int slot = choose_row(warm);
        if (slot < 0 && sleep_must_wake(warm)) {
            refresh(warm);
            continue;
        }
        if (slot < 0)
            return isfinite(warm->now.objective) ? LP_OPTIMAL : LP_DOUBTFUL;
        if (!tableau_tick(warm))
            return LP_STOPPED;
        Move move = iterate(warm, slot);
        if (move == NO_COLUMN)
            return LP_INFEASIBLE;
        if (move == UNSOUND && factor_updates(warm->factor) == 0)
            return LP_DOUBTFUL;
        if (move == UNSOUND)
            refresh(warm);
        stalls = move == PIVOTED ? MAX(stalls - 2, 0) : stalls + (move == STALLED);
        if (stalls >= STALL_PIVOTS) {
            warm_perturb(warm, stall_perturbation, true);
            stalls = 0;
        }
    }
}
