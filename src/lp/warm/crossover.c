// From a rough solution to a basis near it, by Megiddo's pushes.
//
// The costs are shifted until the rough duals are exact, and variables rest where the rough point
// has them, so that there is an LP nearby of which this is an optimum. Each push then takes one
// pivot at most, and keeps it optimal. The simplex is left to make up the difference of the two
// LPs.
#include "lp/warm/tableau.h"
#include "lp/warm/warm.h"

// The solution is rough anyway, so the pushes buy large pivots with wide tolerances.
static const double give = 1e-5, least_pivot = 1e-4, least_crash_pivot = 0.01;

static const double perturbation = 5e-5;

static uint8_t place_of_value(const Warm *warm, int column, double x) {
    double lower = warm->lower[column], upper = warm->upper[column];
    double near = 1e-7 + 1e-6 * fabs(x);
    return lower == upper      ? PINNED
           : x <= lower + near ? LP_AT_LOWER
           : x >= upper - near ? LP_AT_UPPER
                               : LP_FREE;
}

// Sets places, values and reduced costs. Returns how many variables it lists to be basic.
static int take_solution(Warm *warm, const double *x, const double *y) {
    Basis *now = &warm->now;
    int n = warm->n, count = 0;
    memset(now->x + n, 0, (size_t)warm->m * sizeof(double));
    for (int j = 0; j < n; j++) {
        uint8_t place = place_of_value(warm, j, x[j]);
        tableau_set_place(warm, j, place);
        now->x[j] = place == LP_FREE ? x[j] : (place == LP_AT_UPPER ? warm->upper : warm->lower)[j];
        now->reduced[j] = warm->cost[j] - sparse_dot(&warm->columns, j, y);
        sparse_add(&warm->columns, j, -now->x[j], now->x + n);
        if (place == LP_FREE)
            now->basic[count++] = j;
    }
    for (int i = 0, j = n; i < warm->m; i++, j++) {
        double bound = (y[i] > 0 ? warm->upper : warm->lower)[j];
        bool is_loose = y[i] == 0 || !isfinite(bound);
        now->reduced[j] = -y[i];
        now->place[j] = is_loose                           ? LP_FREE
                        : warm->lower[j] == warm->upper[j] ? PINNED
                        : y[i] > 0                         ? LP_AT_UPPER
                                                           : LP_AT_LOWER;
        if (is_loose)
            now->basic[count++] = j;
    }
    warm->work += 3LL * warm->columns.index.size + 10LL * (n + warm->m);
    return count;
}

// A slack that had to fill a gap in the basis keeps its reduced cost in `pending`.
static void crash(Warm *warm, int count, double *pending) {
    Basis *now = &warm->now;
    warm->factor->sleeps = NULL;
    warm->factor->least_pivot = least_crash_pivot;
    factor_build(warm->factor, &warm->columns, warm->n, warm->m, now->basic, count);
    warm->factor->least_pivot = 0;
    for (int j = 0; j < warm->n + warm->m; j++) {
        uint8_t place = now->place[j];
        double reduced = now->reduced[j];
        bool suits = place == PINNED || place == (reduced > 0 ? LP_AT_LOWER : LP_AT_UPPER);
        warm->shift[j] = suits ? 0 : -reduced;
        warm->weight[j] = 1;
    }
    for (int slot = 0; slot < warm->m; slot++) {
        int j = now->basic[slot];
        pending[j] = now->reduced[j] + warm->shift[j];
        warm->shift[j] = -now->reduced[j];
        tableau_set_place(warm, j, LP_BASIC);
    }
    warm->shifted = warm->loose = true;
    tableau_factor(warm, warm->m);
}

// Harris's ratio test, up to a step of `range`. Returns the variable that enters, or -1.
static int dual_ratio_test(Warm *warm, double sign, double range) {
    const Breakpoint *points = warm->breakpoints;
    int count = ratio_test_list(warm, sign, INFINITY), best = -1;
    double step = range, largest = least_pivot;
    for (int k = 0; k < count; k++)
        if (points[k].rate > least_pivot)
            step = MIN(step, (MAX(points[k].room, 0) + give) / points[k].rate);
    for (int k = 0; k < count && step < range; k++) {
        if (points[k].rate > largest && points[k].room <= step * points[k].rate) {
            largest = points[k].rate;
            best = k;
        }
    }
    warm->work += 4LL * count;
    if (best >= 0 && points[best].room < 0)
        tableau_shift_cost(warm, points[best].variable, -warm->now.reduced[points[best].variable]);
    return best < 0 ? -1 : points[best].variable;
}

// Gives a basic variable its reduced cost back: the duals absorb it, or it leaves.
static void push_dual(Warm *warm, int variable, double reduced) {
    Basis *now = &warm->now;
    int slot = now->slot_of[variable];
    tableau_inverse_row(warm, slot);
    tableau_row(warm, false);
    int entering = dual_ratio_test(warm, reduced > 0 ? 1 : -1, fabs(reduced));
    if (entering < 0) {
        tableau_subtract_row(warm, reduced);
        warm->shift[variable] += reduced;
        return;
    }
    tableau_column(warm, entering, false);
    double pivot = tableau_column_entry(warm, slot);
    if (fabs(pivot) < least_pivot / 2)
        return;
    now->slots[slot].lower = now->slots[slot].upper = now->slots[slot].x;
    tableau_pivot(warm, slot, entering, reduced > 0 ? LP_AT_LOWER : LP_AT_UPPER, pivot, false);
    tableau_shift_cost(warm, variable, reduced);
}

// Moves a variable that rests between its bounds to the nearer one, or into the basis.
static void push_primal(Warm *warm, int variable) {
    Basis *now = &warm->now;
    double up = warm->upper[variable] - now->x[variable],
           down = now->x[variable] - warm->lower[variable];
    if (up == INFINITY && down == INFINITY)
        return;
    double direction = up < down ? 1 : -1;
    tableau_column(warm, variable, false);
    int k = primal_ratio_test(warm, direction, MIN(up, down), give);
    if (k < 0 || fabs(warm->column.values[k][0]) < least_pivot) {
        tableau_move(warm, variable, up < down ? LP_AT_UPPER : LP_AT_LOWER);
        tableau_apply_change(warm);
        return;
    }
    tableau_shift_cost(warm, variable, -now->reduced[variable]);
    tableau_inverse_row(warm, warm->column.slots[k]);
    tableau_clear_row(warm);
    primal_pivot(warm, k, variable, direction);
}

static bool may_go_on(Warm *warm) {
    if (tableau_wants_refactor(warm))
        tableau_refactor(warm);
    return tableau_tick(warm);
}

// While the basis is still feasible for the loose bounds, a few primal pivots often get rid of the
// shifts. Nearly all reduced costs are then 0, so the dual simplex needs them perturbed.
static void mend_duals(Warm *warm) {
    memset(warm->shift, 0, (size_t)(warm->n + warm->m) * sizeof *warm->shift);
    warm->shifted = false;
    tableau_refactor(warm);
    warm_primal(warm, 100 + warm->iterations / 20);
    tableau_shift_to_suit(warm);
    warm_perturb(warm, perturbation, true);
}

int64_t warm_cross_over(Warm *warm, const double *x, const double *y) {
    Basis *now = &warm->now;
    int n = warm->n, m = warm->m;
    warm->iterations = 0;
    warm->iteration_limit = INT32_MAX;
    warm->work_left = INT64_MAX;
    warm->long_iterations = 0;
    warm->saved_factor = NULL;
    if (!warm->factored)
        tableau_start(warm);
    tableau_unfactor(warm);
    set_clear(&warm->touched);
    double *pending = NEW_ARRAY(double, n + m + 1);
    crash(warm, take_solution(warm, x, y), pending);
    for (int j = n; j < n + m && (pending[j] == 0 || may_go_on(warm)); j++)
        if (pending[j] != 0 && now->place[j] == LP_BASIC)
            push_dual(warm, j, pending[j]);
    free(pending);
    for (int j = 0; j < n + m && (now->place[j] != LP_FREE || may_go_on(warm)); j++)
        if (now->place[j] == LP_FREE)
            push_primal(warm, j);
    mend_duals(warm);
    warm->wants_primal = false;
    return INT64_MAX - warm->work_left;
}
