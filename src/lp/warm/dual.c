// The dual simplex: steepest edge pricing, and Harris's ratio test with bound flips.
#include "lp/warm/tableau.h"

enum { STALL_PIVOTS = 15, INFEASIBLE = -1 };

static const double least_rate = 1e-9, sound_pivot = 1e-6;

VECTORIZED static void measure_misses(const Basis *now, double *restrict misses, int size) {
    const double *restrict x = now->basic_x;
    const double *restrict lower = now->basic_lower, *restrict upper = now->basic_upper;
    for (int i = 0; i < size; i++) {
        double below = lower[i] - x[i], above = x[i] - upper[i];
        misses[i] = below > above ? below : above;
    }
}

// The position that is most infeasible for its weight, or -1.
static int choose_row(Warm *warm) {
    double *misses = warm->tau, most = 0;
    measure_misses(&warm->now, misses, warm->m);
    int count = 0, best = -1;
    for (int i = 0; i < warm->m; i++) {
        warm->support[count] = i;
        count += misses[i] > warm->tolerance;
    }
    for (int k = 0; k < count; k++) {
        int i = warm->support[k];
        double merit = misses[i] * misses[i] / warm->now.basic_weight[i];
        best = merit > most ? i : best;
        most = merit > most ? merit : most;
    }
    return best;
}

// The variables whose reduced costs move towards zero. Returns how many.
static int list_breakpoints(Warm *warm, double sign) {
    static const double direction_of[] = {[LP_AT_LOWER] = 1, [LP_AT_UPPER] = -1};
    const Basis *now = &warm->now;
    Breakpoint *next = warm->breakpoints;
    for (int k = 0; k < warm->row_size; k++) {
        int j = warm->row[k].variable;
        double alpha = sign * warm->row[k].alpha;
        double direction =
            now->place[j] == LP_FREE ? copysign(1, alpha) : direction_of[now->place[j]];
        *next = (Breakpoint){j, alpha * direction, now->reduced[j] * direction};
        next += (alpha * direction > least_rate) & (warm->lower[j] < warm->upper[j]);
    }
    warm->work += 4LL * warm->row_size;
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
    int count = reachable(warm, list_breakpoints(warm, sign), slope);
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
    Basis *now = &warm->now;
    for (int k = 0; k < count; k++) {
        int j = warm->breakpoints[k].variable;
        double before = now->x[j];
        tableau_move(warm, j, now->place[j] == LP_AT_LOWER ? LP_AT_UPPER : LP_AT_LOWER);
        warm->objective += now->reduced[j] * (now->x[j] - before);
    }
    if (count > 0)
        tableau_apply_change(warm);
}

static void shift_cost(Warm *warm, int variable, double amount) {
    warm->shift[variable] += amount;
    warm->now.reduced[variable] += amount;
    warm->objective += amount * warm->now.x[variable];
    warm->shifted = true;
}

// Breaks the ties that make the dual stall.
static void perturb(Warm *warm) {
    const Basis *now = &warm->now;
    for (int k = 0; k < warm->active_count + warm->m; k++) {
        int j = k < warm->active_count ? now->active[k] : warm->n + k - warm->active_count;
        double size = (1 + random_unit(&warm->random)) * (2e-6 + 1e-7 * fabs(warm->cost[j]));
        if (warm->lower[j] < warm->upper[j] &&
            (now->place[j] == LP_AT_LOWER || now->place[j] == LP_AT_UPPER))
            shift_cost(warm, j, now->place[j] == LP_AT_LOWER ? size : -size);
    }
}

static bool agrees(const Warm *warm, int position, double rate) {
    double pivot = fabs(warm->column[position]);
    bool fresh = warm->factor->eta_count == 0;
    return fabs(pivot - rate) <= (fresh ? 1e-4 : 1e-7) * pivot && (fresh || pivot > sound_pivot);
}

typedef enum { PIVOTED, STALLED, MISJUDGED, NO_COLUMN, UNSOUND } Move;

static Move iterate(Warm *warm, int position) {
    Basis *now = &warm->now;
    double above = now->basic_x[position] - now->basic_upper[position];
    double slope = above > 0 ? above : now->basic_lower[position] - now->basic_x[position];
    double believed = now->basic_weight[position];
    tableau_inverse_row(warm, position);
    if (believed < 0.25 * now->basic_weight[position])
        return MISJUDGED;
    tableau_row(warm);
    int flips = 0, chosen = choose_column(warm, above > 0 ? 1 : -1, slope, &flips);
    if (chosen == INFEASIBLE)
        return NO_COLUMN;
    Breakpoint point = warm->breakpoints[chosen];
    tableau_column_and_tau(warm, point.variable);
    if (!agrees(warm, position, point.rate))
        return UNSOUND;
    // A reduced cost just on the wrong side would step backwards.
    if (point.room < -1e-11 * point.rate)
        shift_cost(warm, point.variable, -now->reduced[point.variable]);
    flip(warm, flips);
    tableau_pivot(warm, position, point.variable, above > 0 ? LP_AT_UPPER : LP_AT_LOWER);
    return point.room > DUAL_TOLERANCE ? PIVOTED : STALLED;
}

LpStatus warm_dual(Warm *warm, double cutoff) {
    for (int stalls = 0;;) {
        if (tableau_wants_refresh(warm) && !tableau_refresh(warm))
            return LP_DOUBTFUL;
        if (warm->objective > cutoff)
            return LP_CUT_OFF;
        int position = choose_row(warm);
        if (position < 0)
            return isfinite(warm->objective) ? LP_OPTIMAL : LP_DOUBTFUL;
        if (!tableau_tick(warm))
            return LP_STOPPED;
        Move move = iterate(warm, position);
        if (move == NO_COLUMN)
            return LP_INFEASIBLE;
        if (move == UNSOUND && (warm->factor->eta_count == 0 || !tableau_refresh(warm)))
            return LP_DOUBTFUL;
        stalls = move == PIVOTED ? MAX(stalls - 2, 0) : stalls + (move == STALLED);
        if (stalls >= STALL_PIVOTS) {
            perturb(warm);
            stalls = 0;
        }
    }
}
