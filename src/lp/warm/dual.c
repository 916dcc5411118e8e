// The dual simplex: steepest edge pricing, and Harris's ratio test with bound flips.
#include "lp/warm/tableau.h"

enum { STALL_PIVOTS = 15, SAMPLES = 32, INFEASIBLE = -1 };

static const double least_rate = 1e-9, stall_perturbation = 2e-6;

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

int dual_breakpoints(Warm *warm, double sign) {
    static const double direction_of[PINNED + 1] = {[LP_AT_LOWER] = 1, [LP_AT_UPPER] = -1};
    const uint8_t *place = warm->now.place;
    const double *reduced = warm->now.reduced;
    const RowEntry *row = warm->row;
    Breakpoint *next = warm->breakpoints;
    for (int k = 0, size = warm->row_size; k < size; k++) {
        int j = row[k].variable;
        double alpha = sign * row[k].alpha;
        double direction = place[j] == LP_FREE ? copysign(1, alpha) : direction_of[place[j]];
        *next = (Breakpoint){j, alpha * direction, reduced[j] * direction};
        next += alpha * direction > least_rate;
    }
    warm->work += 2LL * warm->row_size;
    return (int)(next - warm->breakpoints);
}

// The longest dual step that takes no reduced cost beyond its tolerance.
static double harris_step(const Breakpoint *points, int count) {
    double step = INFINITY;
    for (int k = 0; k < count; k++)
        if (points[k].room + DUAL_TOLERANCE < step * points[k].rate)
            step = (points[k].room + DUAL_TOLERANCE) / points[k].rate;
    return step;
}

// Moves the breakpoints within `step` to the front, and takes their flips off the slope.
static int pass_breakpoints(Warm *warm, Breakpoint *points, int count, double step, double *slope) {
    int passed = 0;
    for (int k = 0; k < count; k++) {
        if (points[k].room > step * points[k].rate)
            continue;
        *slope -=
            points[k].rate * (warm->upper[points[k].variable] - warm->lower[points[k].variable]);
        SWAP(points[passed], points[k]);
        passed++;
    }
    warm->work += 3LL * count;
    return passed;
}

// Narrows the breakpoints down to about those that the step can reach.
static int reachable(Warm *warm, int count, double slope) {
    Breakpoint *points = warm->breakpoints;
    double step = MAX(harris_step(points, count), 1e-9);
    int passed = 0;
    while (passed < count && slope > 0) {
        passed += pass_breakpoints(warm, points + passed, count - passed, step, &slope);
        step *= 8;
    }
    return slope > warm->tolerance ? 0 : passed;
}

static int steepest(const Breakpoint *points, int first, int end) {
    int best = first;
    for (int k = first + 1; k < end; k++)
        best = points[k].rate > points[best].rate ? k : best;
    return best;
}

// Returns the entering breakpoint; the `*flips` first ones change bounds instead.
static int choose_column(Warm *warm, double sign, double slope, int *flips) {
    Breakpoint *points = warm->breakpoints;
    int count = reachable(warm, dual_breakpoints(warm, sign), slope);
    if (count == 0)
        return INFEASIBLE;
    int chosen = -1;
    double largest = 0;
    for (int first = 0, end; first < count && slope > 0; first = end) {
        double step = harris_step(points + first, count - first);
        end = first + MAX(pass_breakpoints(warm, points + first, count - first, step, &slope), 1);
        int best = steepest(points, first, end);
        // A longer step is worth a smaller pivot, but not a much smaller one.
        if (points[best].rate >= MIN(0.1 * largest, 0.1)) {
            chosen = best;
            *flips = first;
        }
        largest = MAX(largest, points[best].rate);
    }
    return chosen;
}

static void flip(Warm *warm, int count) {
    for (int k = 0; k < count; k++) {
        int j = warm->breakpoints[k].variable;
        tableau_move(warm, j, warm->now.place[j] == LP_AT_LOWER ? LP_AT_UPPER : LP_AT_LOWER);
    }
    tableau_apply_change(warm);
}

void warm_perturb(Warm *warm, double size) {
    const Set *members = &warm->rows.members;
    for (int k = 0; k < members->size + warm->m; k++) {
        int j = k < members->size ? members->at[k] : warm->n + k - members->size;
        uint8_t place = warm->now.place[j];
        if (place != LP_AT_LOWER && place != LP_AT_UPPER)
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
    tableau_row(warm);
    int flips = 0, chosen = choose_column(warm, above ? 1 : -1, slot_miss(leaving), &flips);
    // A small miss may be the updates' error.
    if (chosen == INFEASIBLE)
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
            warm_perturb(warm, stall_perturbation);
            stalls = 0;
        }
    }
}
