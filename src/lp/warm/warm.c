// Loading, reading and saving a Warm, and the course of one solve.
#include "lp/warm/warm.h"

#include "lp/warm/tableau.h"

enum { CLEANUP_ROUNDS = 6, PADDING = 4 };

Warm *warm_create(const LpSetup *setup) {
    Warm *warm = NEW(Warm);
    warm->pulse = setup->pulse;
    warm->context = setup->context;
    warm->tolerance = setup->tolerance;
    warm->factor = warm->factors;
    return warm;
}

static void free_arrays(Warm *warm) {
    free(warm->now.x);
    free(warm->saved);
    free(warm->cost);
    free(warm->support);
    free(warm->row);
    free(warm->breakpoints);
}

void warm_destroy(Warm *warm) {
    free_arrays(warm);
    sparse_free(&warm->columns);
    sparse_free(&warm->rows);
    factor_free(&warm->factors[0]);
    factor_free(&warm->factors[1]);
    free(warm);
}

static Basis allocate_basis(size_t n, size_t m) {
    size_t bytes = (3 * (n + m) + 4 * m) * sizeof(double) + (m + 2 * n) * sizeof(int) + n + m;
    Basis basis = {.x = memory_zeroed(1, bytes), .bytes = bytes};
    basis.reduced = basis.x + n + m;
    basis.weight = basis.reduced + n + m;
    basis.basic_x = basis.weight + n + m;
    basis.basic_lower = basis.basic_x + m;
    basis.basic_upper = basis.basic_lower + m;
    basis.basic_weight = basis.basic_upper + m;
    basis.basic = (int *)(basis.basic_weight + m);
    basis.slot = basis.basic + m;
    basis.active = basis.slot + n;
    basis.place = (uint8_t *)(basis.active + n);
    return basis;
}

static void allocate(Warm *warm) {
    size_t n = (size_t)warm->n, m = (size_t)warm->m;
    warm->now = allocate_basis(n, m);
    warm->saved = NULL;
    warm->saved_factor = NULL;
    warm->cost = NEW_ARRAY(double, 4 * (n + m) + 4 * (m + PADDING) + n);
    warm->shift = warm->cost + n + m;
    warm->lower = warm->shift + n + m;
    warm->upper = warm->lower + n + m;
    warm->rho = warm->upper + n + m;
    warm->column = warm->rho + m + PADDING;
    warm->tau = warm->column + m + PADDING;
    warm->change = warm->tau + m + PADDING;
    warm->alphas = warm->change + m + PADDING;
    warm->support = NEW_ARRAY(int, m + 1);
    warm->row = memory_resize(NULL, n + m + 1, sizeof(RowEntry));
    warm->breakpoints = memory_resize(NULL, n + m + 1, sizeof(Breakpoint));
}

void warm_set_bounds(Warm *warm, int column, double lower, double upper) {
    warm->lower[column] = lower < -1e30 ? -INFINITY : lower;
    warm->upper[column] = upper > 1e30 ? INFINITY : upper;
}

static void store_weights(Warm *warm) {
    for (int i = 0; warm->factored && i < warm->m; i++)
        warm->now.weight[warm->now.basic[i]] = warm->now.basic_weight[i];
}

static void load_matrix(Warm *warm, const WarmSource *source) {
    sparse_clear(&warm->columns);
    for (int j = 0; j < warm->n; j++) {
        VEC_APPEND(warm->columns.index, source->row + source->start[j], source->length[j]);
        VEC_APPEND(warm->columns.value, source->value + source->start[j], source->length[j]);
        sparse_end_line(&warm->columns);
    }
    sparse_transpose(&warm->columns, warm->m, &warm->rows);
    warm->work += 8LL * warm->columns.index.size + 30LL * (warm->n + warm->m);
}

void warm_load(Warm *warm, const WarmSource *source, int kept_rows) {
    store_weights(warm);
    Warm old = *warm;
    warm->n = source->column_count;
    warm->m = source->row_count;
    warm->factored = warm->shifted = false;
    allocate(warm);
    load_matrix(warm, source);
    for (int j = 0; j < warm->n; j++) {
        warm->cost[j] = source->cost[j];
        warm_set_bounds(warm, j, source->lower[j], source->upper[j]);
        warm->now.weight[j] = j < old.n ? old.now.weight[j] : 1;
    }
    for (int i = 0; i < warm->m; i++) {
        warm_set_bounds(warm, warm->n + i, -source->row_upper[i], -source->row_lower[i]);
        warm->now.weight[warm->n + i] = i < MIN(kept_rows, old.m) ? old.now.weight[old.n + i] : 1;
    }
    free_arrays(&old);
}

// A slack is its row's activity negated, so its bounds are the other way round.
static uint8_t mirrored(uint8_t place) {
    return place == LP_AT_LOWER ? LP_AT_UPPER : place == LP_AT_UPPER ? LP_AT_LOWER : place;
}

void warm_set_basis(Warm *warm, const uint8_t *places) {
    store_weights(warm);
    warm->factored = false;
    for (int j = 0; j < warm->n + warm->m; j++)
        warm->now.place[j] = j < warm->n ? places[j] : mirrored(places[j]);
}

void warm_get_basis(const Warm *warm, uint8_t *places) {
    memcpy(places, warm->now.place, (size_t)warm->n);
    for (int j = warm->n; j < warm->n + warm->m; j++)
        places[j] = mirrored(warm->now.place[j]);
}

bool warm_row_is_basic(const Warm *warm, int row) {
    return warm->now.place[warm->n + row] == LP_BASIC;
}

static bool start_from_places(Warm *warm) {
    Basis *now = &warm->now;
    int count = 0;
    for (int j = 0; j < warm->n + warm->m; j++) {
        now->x[j] = 0;
        if (j < warm->n)
            now->slot[j] = -1;
        if (now->place[j] == LP_BASIC && count++ < warm->m) {
            now->basic[count - 1] = j;
            now->basic_weight[count - 1] = now->weight[j];
            now->reduced[j] = 0;
        }
    }
    warm->active_count = 0;
    return count == warm->m && tableau_refresh(warm);
}

static void remove_shifts(Warm *warm) {
    memset(warm->shift, 0, (size_t)(warm->n + warm->m) * sizeof(double));
    warm->shifted = false;
    if (warm->factored)
        tableau_compute_duals(warm);
}

// With shifted costs, an optimum or a cutoff is only provisional.
static LpStatus run(Warm *warm, double cutoff) {
    for (int round = 0; round < CLEANUP_ROUNDS; round++) {
        LpStatus status = warm_dual(warm, cutoff);
        if (!warm->shifted || (status != LP_OPTIMAL && status != LP_CUT_OFF))
            return status;
        remove_shifts(warm);
        if (status == LP_OPTIMAL && (status = warm_primal(warm)) != LP_OPTIMAL)
            return status;
        tableau_settle(warm);
        if (warm->shifted || round > 0)
            cutoff = INFINITY;
    }
    return LP_DOUBTFUL;
}

LpStatus warm_solve(Warm *warm, double cutoff, int iteration_limit) {
    int patience = 5000 + 5 * warm->m;
    warm->iterations = 0;
    warm->iteration_limit = MIN(iteration_limit, patience);
    if (warm->shifted)
        remove_shifts(warm);
    if (warm->factored)
        tableau_settle(warm);
    else if (!start_from_places(warm))
        return LP_DOUBTFUL;
    LpStatus status = run(warm, warm->shifted ? INFINITY : cutoff);
    tableau_tick(warm);
    return status == LP_STOPPED && warm->iterations >= patience ? LP_DOUBTFUL : status;
}

int warm_iterations(const Warm *warm) {
    return warm->iterations;
}

double warm_objective(const Warm *warm) {
    return warm->objective;
}

static double possible_gain(const Warm *warm, int variable) {
    double reduced = warm->now.reduced[variable];
    double bound = (reduced > 0 ? warm->lower : warm->upper)[variable];
    return isfinite(bound) ? reduced * (warm->now.x[variable] - bound) : 0;
}

double warm_dual_bound(Warm *warm) {
    if (!warm->factored || warm->shifted)
        return NAN;
    double gain = 0;
    for (int k = 0; k < warm->active_count; k++)
        gain += possible_gain(warm, warm->now.active[k]);
    for (int i = 0; i < warm->m; i++)
        gain += possible_gain(warm, warm->n + i);
    warm->work += 2LL * (warm->active_count + warm->m);
    return warm->objective - gain;
}

void warm_values(const Warm *warm, double *by_column) {
    if (warm->n > 0)
        memcpy(by_column, warm->now.x, (size_t)warm->n * sizeof(double));
    for (int i = 0; i < warm->m; i++)
        if (warm->now.basic[i] < warm->n)
            by_column[warm->now.basic[i]] = warm->now.basic_x[i];
}

void warm_reduced_costs(const Warm *warm, double *by_column) {
    for (int j = 0; j < warm->n; j++)
        by_column[j] = warm->now.slot[j] < 0 ? 0 : warm->now.reduced[j];
}

void warm_activities(const Warm *warm, double *by_row) {
    for (int i = 0; i < warm->m; i++)
        by_row[i] = -warm->now.x[warm->n + i];
    for (int i = 0; i < warm->m; i++)
        if (warm->now.basic[i] >= warm->n)
            by_row[warm->now.basic[i] - warm->n] = -warm->now.basic_x[i];
}

void warm_duals(const Warm *warm, double *by_row) {
    for (int i = 0; i < warm->m; i++)
        by_row[i] = warm->shift[warm->n + i] - warm->now.reduced[warm->n + i];
}

void warm_ray(const Warm *warm, double *by_row) {
    for (int i = 0; i < warm->m; i++)
        by_row[i] = fabs(warm->rho[i]) > 1e-13 ? warm->rho[i] : 0;
}

void warm_save(Warm *warm) {
    if (warm->shifted)
        remove_shifts(warm);
    warm->saved_factor = NULL;
    // Every solve from the saved basis would pay for these etas again.
    if (warm->factored && 4 * warm->eta_work > warm->factor_work)
        tableau_refresh(warm);
    if (!warm->saved)
        warm->saved = memory_resize(NULL, 1, warm->now.bytes);
    memcpy(warm->saved, warm->now.x, warm->now.bytes);
    warm->saved_factor = warm->factored ? warm->factor : NULL;
    warm->saved_etas = warm->factor->eta_count;
}

void warm_restore(Warm *warm) {
    if (!warm->saved)
        return;
    warm->factored = false;
    if (warm->shifted)
        remove_shifts(warm);
    memcpy(warm->now.x, warm->saved, warm->now.bytes);
    warm->work += (int64_t)warm->now.bytes / 16;
    warm->factored = warm->saved_factor != NULL;
    if (warm->factored) {
        warm->factor = warm->saved_factor;
        warm->factor->eta_count = warm->saved_etas;
        warm->eta_work = 0;
    }
}

const int *warm_basic_variables(Warm *warm) {
    return warm->factored || start_from_places(warm) ? warm->now.basic : NULL;
}

void warm_inverse_row(Warm *warm, int position, double *multipliers) {
    factor_inverse_row(warm->factor, position, warm->tau);
    for (int i = 0; i < warm->m; i++)
        multipliers[i] = fabs(warm->tau[i]) > 1e-13 ? warm->tau[i] : 0;
}
