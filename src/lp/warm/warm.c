// Reading and saving a Warm, and the course of one solve.
#include "lp/warm/warm.h"

#include "lp/warm/tableau.h"

enum { CLEANUP_ROUNDS = 6, PRIMAL_PATIENCE = 200 };
// In a long solve, to have been slack so far says little about a row.
enum { SLEEP_TICKS = 100 };

static const double first_perturbation = 2e-5;

// A slack is its row's activity negated, so its bounds are the other way round.
static const uint8_t of_column[] = {LP_BASIC, LP_AT_LOWER, LP_AT_UPPER, LP_FREE, LP_AT_LOWER};
static const uint8_t of_row[] = {LP_BASIC, LP_AT_UPPER, LP_AT_LOWER, LP_FREE, LP_AT_LOWER};

static bool has_basis(const Warm *warm, const uint8_t *places) {
    for (int j = 0; j < warm->n + warm->m; j++)
        if ((places[j] == LP_BASIC) != (warm->now.place[j] == LP_BASIC))
            return false;
    return true;
}

void warm_set_basis(Warm *warm, const uint8_t *places) {
    if (warm->factored && has_basis(warm, places))
        return;
    tableau_unfactor(warm);
    if (warm->n > 0)
        memcpy(warm->now.place, places, (size_t)warm->n);
    for (int j = warm->n; j < warm->n + warm->m; j++)
        warm->now.place[j] = of_row[places[j]];
    warm->work += warm->n / 8 + 3LL * warm->m;
}

void warm_get_basis(const Warm *warm, uint8_t *restrict places) {
    const uint8_t *place = warm->now.place;
    for (int j = 0, n = warm->n; j < n; j++)
        places[j] = of_column[place[j]];
    for (int j = warm->n, end = warm->n + warm->m; j < end; j++)
        places[j] = of_row[place[j]];
}

bool warm_row_is_basic(const Warm *warm, int row) {
    return warm->now.place[warm->n + row] == LP_BASIC;
}

static void remove_shifts(Warm *warm) {
    memset(warm->shift, 0, (size_t)(warm->n + warm->m) * sizeof(double));
    warm->shifted = false;
    if (warm->factored) {
        tableau_compute_duals(warm);
        tableau_compute_objective(warm);
    }
}

// Once the shifts are gone, the basis is feasible but may not be optimal.
static LpStatus clean_up(Warm *warm) {
    LpStatus status = warm_primal(warm, PRIMAL_PATIENCE + 2 * warm->m);
    warm->wants_primal = status == LP_STOPPED;
    if (status == LP_OPTIMAL)
        tableau_settle(warm);
    return status;
}

// With shifted costs, an optimum or a cutoff is only provisional.
static LpStatus run(Warm *warm, double cutoff) {
    for (int round = 0; round < CLEANUP_ROUNDS; round++) {
        LpStatus status = warm_dual(warm, cutoff);
        if (status == LP_OPTIMAL && !warm->shifted)
            tableau_compute_objective(warm);
        if (!warm->shifted || (status != LP_OPTIMAL && status != LP_CUT_OFF))
            return status;
        remove_shifts(warm);
        if (status == LP_CUT_OFF)
            tableau_settle(warm);
        else if ((status = clean_up(warm)) != LP_OPTIMAL)
            return status;
        if (warm->shifted || round > 0)
            cutoff = INFINITY;
    }
    return LP_DOUBTFUL;
}

static void follow_bounds(Warm *warm, int iteration_limit, int64_t work_limit) {
    warm->work_left = work_limit;
    warm->iterations = 0;
    warm->iteration_limit = iteration_limit;
    if (warm->factored)
        tableau_settle_touched(warm);
    else
        tableau_start(warm);
}

LpStatus warm_solve(Warm *warm, double cutoff, int iteration_limit) {
    int patience = 5000 + 5 * warm->m;
    if (warm->shifted)
        remove_shifts(warm);
    follow_bounds(warm, MIN(iteration_limit, patience), INT64_MAX);
    if (!warm->now.settled)
        tableau_settle(warm);
    warm->wants_primal = false;
    warm->sleep.ticks_left = SLEEP_TICKS;
    LpStatus status = run(warm, warm->shifted ? INFINITY : cutoff);
    tableau_tick(warm);
    return status == LP_STOPPED && warm->iterations >= patience ? LP_DOUBTFUL : status;
}

LpStatus warm_solve_long(Warm *warm, int iteration_limit, int64_t work_limit) {
    int64_t patience = 20000 + 30LL * warm->m + 2LL * warm->n - warm->long_iterations;
    follow_bounds(warm, (int)MIN(iteration_limit, patience), work_limit);
    LpStatus status = warm->wants_primal ? clean_up(warm) : LP_OPTIMAL;
    if (status == LP_OPTIMAL) {
        if (!warm->now.settled)
            tableau_settle(warm);
        if (!warm->shifted && warm->long_iterations == 0)
            warm_perturb(warm, first_perturbation, false);
        status = run(warm, INFINITY);
    }
    tableau_tick(warm);
    warm->long_iterations += warm->iterations;
    return status == LP_STOPPED && warm->iterations >= patience ? LP_DOUBTFUL : status;
}

void warm_swap_course(Warm *warm, Course *other) {
    tableau_unfactor(warm);
    warm->saved_factor = NULL;
    if (!other->place)
        *other = (Course){COPY_ARRAY(warm->now.place, warm->room),
                          COPY_ARRAY(warm->shift, warm->room),
                          COPY_ARRAY(warm->weight, warm->room),
                          warm->shifted,
                          warm->wants_primal,
                          warm->long_iterations};
    SWAP(warm->now.place, other->place);
    SWAP(warm->shift, other->shift);
    SWAP(warm->weight, other->weight);
    SWAP(warm->shifted, other->shifted);
    SWAP(warm->wants_primal, other->wants_primal);
    SWAP(warm->long_iterations, other->iterations);
}

void course_free(Course *course) {
    free(course->place);
    free(course->shift);
    free(course->weight);
}

int warm_iterations(const Warm *warm) {
    return warm->iterations;
}

double warm_objective(const Warm *warm) {
    return warm->now.objective;
}

static inline double possible_gain(const Warm *warm, int variable) {
    const Basis *now = &warm->now;
    double reduced = now->reduced[variable];
    uint8_t place = now->place[variable];
    if (!(((reduced < 0) & (place == LP_AT_LOWER)) | ((reduced > 0) & (place == LP_AT_UPPER))))
        return 0;
    double range = warm->upper[variable] - warm->lower[variable];
    return range < INFINITY ? fabs(reduced) * range : 0;
}

double warm_dual_bound(Warm *warm) {
    if (!warm->factored || warm->shifted)
        return NAN;
    const Set *members = &warm->rows.members;
    double gain = 0;
    for (int k = 0; k < members->size; k++)
        gain += possible_gain(warm, members->at[k]);
    for (int i = 0; i < warm->m; i++)
        gain += possible_gain(warm, warm->n + i);
    warm->work += members->size + warm->m;
    return warm->now.objective - gain;
}

void warm_values(const Warm *warm, double *by_column) {
    const Basis *now = &warm->now;
    if (warm->n > 0)
        memcpy(by_column, now->x, (size_t)warm->n * sizeof(double));
    for (int slot = warm->factor->slack_count; warm->factored && slot < warm->factor->end; slot++)
        if ((unsigned)now->basic[slot] < (unsigned)warm->n)
            by_column[now->basic[slot]] = now->slots[slot].x;
}

void warm_reduced_costs(const Warm *warm, double *by_column) {
    for (int j = 0; j < warm->n; j++)
        by_column[j] = warm->now.reduced[j] * is_active(warm->now.place[j]);
}

void warm_activities(const Warm *warm, double *by_row) {
    const Basis *now = &warm->now;
    if (!warm->factored || warm->factor->asleep > 0) {
        sleep_compute_activities(warm, by_row);
        return;
    }
    for (int i = 0; i < warm->m; i++)
        by_row[i] = -now->x[warm->n + i];
    for (int slot = 0; slot < warm->factor->end; slot++)
        if (now->basic[slot] >= warm->n)
            by_row[now->basic[slot] - warm->n] = -now->slots[slot].x;
}

void warm_duals(const Warm *warm, double *by_row) {
    for (int i = 0; i < warm->m; i++)
        by_row[i] = warm->shift[warm->n + i] - warm->now.reduced[warm->n + i];
}

void warm_ray(const Warm *warm, double *by_row) {
    for (int i = 0; i < warm->m; i++)
        by_row[i] = warm->rho.by_row[i];
}

static void copy_basis(Warm *warm, Basis *to, const Basis *from) {
    size_t variables = (size_t)warm->n + (size_t)warm->m, slots = (size_t)warm->saved_end;
    memcpy(to->x, from->x, variables * sizeof *to->x);
    memcpy(to->reduced, from->reduced, variables * sizeof *to->reduced);
    memcpy(to->place, from->place, variables * sizeof *to->place);
    memcpy(to->slot_of, from->slot_of, variables * sizeof *to->slot_of);
    memcpy(to->slots, from->slots, slots * sizeof *to->slots);
    memcpy(to->basic, from->basic, slots * sizeof *to->basic);
    to->active_columns = from->active_columns;
    to->active_entries = from->active_entries;
    to->objective = from->objective;
    to->settled = from->settled;
    to->update_work = from->update_work;
    warm->work += 50 + (int64_t)(variables / 2 + slots);
}

void warm_save(Warm *warm) {
    warm->saved_factor = NULL;
    // Every solve from the saved basis would pay for these updates again.
    if (4 * warm->now.update_work > warm->factor_work || tableau_wants_refactor(warm))
        tableau_unfactor(warm);
    if (warm->shifted)
        remove_shifts(warm);
    if (!warm->factored)
        tableau_start(warm);
    warm->saved_factor = warm->factor;
    warm->saved_end = warm->factor->end;
    copy_basis(warm, &warm->saved, &warm->now);
    set_clear(&warm->touched_since_save);
    for (int k = 0; k < warm->touched.size; k++)
        set_add(&warm->touched_since_save, warm->touched.at[k], true);
    warm->rows.swept = false;
}

void warm_restore(Warm *warm) {
    if (!warm->saved_factor)
        return;
    warm->factored = false;
    if (warm->shifted)
        remove_shifts(warm);
    copy_basis(warm, &warm->now, &warm->saved);
    factor_truncate(warm->factor = warm->saved_factor, warm->saved_end);
    warm->factored = true;
    warm->knows_candidates = false;
    for (int k = 0; k < warm->touched_since_save.size; k++)
        set_add(&warm->touched, warm->touched_since_save.at[k], true);
    for (int j = 0; warm->rows.swept && j < warm->n; j++)
        if (is_active(warm->now.place[j]) && !warm->rows.members.has[j])
            row_copy_enlist(warm, j);
    warm->rows.swept = false;
}

void warm_basic_variables(Warm *warm, int *basic) {
    if (!warm->factored)
        tableau_start(warm);
    for (int slot = 0; slot < warm->factor->end; slot++)
        if (warm->now.basic[slot] >= 0)
            *basic++ = warm->now.basic[slot];
}

void warm_inverse_row(Warm *warm, int variable, double *multipliers) {
    if (warm->now.slot_of[variable] < warm->factor->asleep) {
        sleep_inverse_row(warm, variable - warm->n, multipliers);
        return;
    }
    factor_inverse_row(warm->factor, warm->now.slot_of[variable], &warm->rho);
    warm_ray(warm, multipliers);
}
