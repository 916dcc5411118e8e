#include "lp/warm/tableau.h"

enum { LEAST_ETAS = 12, ROW_WORK = 12 };

static void add_column(const Warm *warm, int variable, double scale, double *by_row) {
    if (variable < warm->n)
        sparse_add(&warm->columns, variable, scale, by_row);
    else
        by_row[variable - warm->n] += scale;
}

static void clear_rows(const Warm *warm, double *by_row) {
    memset(by_row, 0, (size_t)(warm->m + 4) * sizeof *by_row);
}

static void activate(Warm *warm, int column) {
    warm->now.slot[column] = warm->active_count;
    warm->now.active[warm->active_count++] = column;
    warm->active_nonzeros += sparse_length(&warm->columns, column);
}

static void deactivate(Warm *warm, int column) {
    Basis *now = &warm->now;
    int last = now->active[--warm->active_count];
    now->active[now->slot[last] = now->slot[column]] = last;
    now->slot[column] = -1;
    warm->active_nonzeros -= sparse_length(&warm->columns, column);
}

// A slack's reduced cost is its cost less its row's dual.
static double reduced_cost(const Warm *warm, int column) {
    double sum = warm->cost[column] + warm->shift[column] +
                 sparse_dot(&warm->columns, column, warm->now.reduced + warm->n);
    return warm->shifted ? sum - sparse_dot(&warm->columns, column, warm->shift + warm->n) : sum;
}

void tableau_compute_duals(Warm *warm) {
    Basis *now = &warm->now;
    double *duals = warm->tau;
    clear_rows(warm, duals);
    for (int i = 0; i < warm->m; i++)
        duals[i] = warm->cost[now->basic[i]] + warm->shift[now->basic[i]];
    factor_solve_transposed(warm->factor, duals);
    for (int i = 0, slack = warm->n; i < warm->m; i++, slack++)
        now->reduced[slack] = now->place[slack] == LP_BASIC ? 0 : warm->shift[slack] - duals[i];
    for (int k = 0; k < warm->active_count; k++) {
        int j = now->active[k];
        now->reduced[j] = warm->cost[j] + warm->shift[j] - sparse_dot(&warm->columns, j, duals);
    }
    warm->work += warm->active_nonzeros + 4LL * (warm->m + warm->active_count);
}

void tableau_move(Warm *warm, int variable, LpPlace place) {
    Basis *now = &warm->now;
    double value = place == LP_AT_LOWER   ? warm->lower[variable]
                   : place == LP_AT_UPPER ? warm->upper[variable]
                                          : 0;
    now->place[variable] = (uint8_t)place;
    if (value == now->x[variable])
        return;
    add_column(warm, variable, value - now->x[variable], warm->change);
    now->x[variable] = value;
    warm->work += variable < warm->n ? 10 + sparse_length(&warm->columns, variable) : 4;
}

void tableau_apply_change(Warm *warm) {
    factor_solve(warm->factor, warm->change);
    dense_add(warm->now.basic_x, warm->change, -1, warm->m);
    clear_rows(warm, warm->change);
}

static inline void settle_variable(Warm *warm, int variable) {
    Basis *now = &warm->now;
    double reduced = now->reduced[variable];
    bool has_lower = warm->lower[variable] > -INFINITY,
         has_upper = warm->upper[variable] < INFINITY;
    bool wants_lower = reduced > DUAL_TOLERANCE, wants_upper = reduced < -DUAL_TOLERANCE;
    if ((wants_lower && !has_lower) || (wants_upper && !has_upper)) {
        warm->shift[variable] -= reduced;
        now->reduced[variable] = 0;
        warm->shifted = true;
    }
    bool upper = has_upper && (!has_lower || wants_upper ||
                               (!wants_lower && now->place[variable] == LP_AT_UPPER));
    LpPlace place = upper ? LP_AT_UPPER : has_lower ? LP_AT_LOWER : LP_FREE;
    if (place != now->place[variable] ||
        now->x[variable] != (upper ? warm->upper : warm->lower)[variable])
        tableau_move(warm, variable, place);
}

// The active list is made anew in the order of the columns, which is also the order in memory.
static void settle_columns(Warm *warm) {
    Basis *now = &warm->now;
    warm->active_count = 0;
    warm->active_nonzeros = 0;
    for (int j = 0; j < warm->n; j++) {
        if (now->place[j] == LP_BASIC)
            continue;
        if (warm->lower[j] == warm->upper[j]) {
            now->slot[j] = -1;
            if (now->x[j] != warm->lower[j])
                tableau_move(warm, j, LP_AT_LOWER);
            continue;
        }
        if (now->slot[j] < 0)
            now->reduced[j] = reduced_cost(warm, j);
        activate(warm, j);
        settle_variable(warm, j);
    }
}

void tableau_compute_objective(Warm *warm) {
    const Basis *now = &warm->now;
    double sum = 0;
    for (int i = 0; i < warm->m; i++)
        sum += (warm->cost[now->basic[i]] + warm->shift[now->basic[i]]) * now->basic_x[i];
    for (int j = 0; j < warm->n + (warm->shifted ? warm->m : 0); j++)
        if (now->x[j] != 0)
            sum += (warm->cost[j] + warm->shift[j]) * now->x[j];
    warm->objective = sum;
}

void tableau_settle(Warm *warm) {
    Basis *now = &warm->now;
    settle_columns(warm);
    for (int slack = warm->n; slack < warm->n + warm->m; slack++)
        if (now->place[slack] != LP_BASIC)
            settle_variable(warm, slack);
    for (int i = 0; i < warm->m; i++) {
        now->basic_lower[i] = warm->lower[now->basic[i]];
        now->basic_upper[i] = warm->upper[now->basic[i]];
    }
    tableau_apply_change(warm);
    tableau_compute_objective(warm);
    warm->work += 200 + 4LL * warm->n + 6LL * warm->active_count + 10LL * warm->m;
}

static void compute_values(Warm *warm) {
    Basis *now = &warm->now;
    clear_rows(warm, warm->change);
    for (int j = 0; j < warm->n + warm->m; j++)
        if (now->x[j] != 0)
            add_column(warm, j, now->x[j], warm->change);
    memset(now->basic_x, 0, (size_t)warm->m * sizeof(double));
}

bool tableau_refresh(Warm *warm) {
    Basis *now = &warm->now;
    for (int i = 0; i < warm->m; i++)
        now->weight[now->basic[i]] = now->basic_weight[i];
    warm->work += warm->factor->work;
    warm->factor->work = 0;
    if (warm->factor == warm->saved_factor)
        warm->factor = warm->factors + (warm->factor == warm->factors);
    int64_t before = warm->work;
    warm->factored = factor_build(warm->factor, &warm->columns, warm->n, now->basic, warm->m);
    if (!warm->factored)
        return false;
    for (int i = 0; i < warm->m; i++)
        now->basic_weight[i] = now->weight[now->basic[i]];
    compute_values(warm);
    tableau_compute_duals(warm);
    tableau_settle(warm);
    warm->factor_work = warm->work - before + warm->factor->work;
    warm->eta_work = 0;
    return true;
}

// Once the etas have cost as much as factoring does, the average cost of a pivot starts to rise.
bool tableau_wants_refresh(const Warm *warm) {
    int etas = warm->factor->eta_count;
    return etas == MAX_ETAS || (etas >= LEAST_ETAS && warm->eta_work > warm->factor_work);
}

static void price_by_rows(Warm *warm, int support_size) {
    double *alphas = warm->alphas;
    for (int k = 0; k < support_size; k++)
        sparse_add(&warm->rows, warm->support[k], warm->rho[warm->support[k]], alphas);
    RowEntry *next = warm->row + warm->row_size;
    for (int k = 0; k < warm->active_count; k++) {
        int j = warm->now.active[k];
        *next = (RowEntry){j, alphas[j]};
        next += fabs(alphas[j]) > 1e-12;
    }
    warm->row_size = (int)(next - warm->row);
    memset(alphas, 0, (size_t)warm->n * sizeof *alphas);
}

static void price_by_columns(Warm *warm) {
    RowEntry *next = warm->row + warm->row_size;
    for (int k = 0; k < warm->active_count; k++) {
        int j = warm->now.active[k];
        double alpha = sparse_dot(&warm->columns, j, warm->rho);
        *next = (RowEntry){j, alpha};
        next += fabs(alpha) > 1e-12;
    }
    warm->row_size = (int)(next - warm->row);
}

void tableau_inverse_row(Warm *warm, int position) {
    double *rho = warm->rho, norm = 0;
    factor_inverse_row(warm->factor, position, rho);
    int count = 0;
    for (int i = 0; i < warm->m; i++) {
        warm->support[count] = i;
        count += fabs(rho[i]) > 1e-13;
    }
    for (int k = 0; k < count; k++)
        norm += rho[warm->support[k]] * rho[warm->support[k]];
    warm->support_size = count;
    warm->now.basic_weight[position] = norm;
    warm->work += 2LL * warm->m;
}

void tableau_row(Warm *warm) {
    int64_t by_rows = warm->n / 8 + warm->active_count;
    int64_t by_columns = warm->active_nonzeros + 5LL * warm->active_count;
    warm->row_size = 0;
    for (int k = 0; k < warm->support_size; k++) {
        int i = warm->support[k];
        by_rows += ROW_WORK + sparse_length(&warm->rows, i);
        if (warm->now.place[warm->n + i] != LP_BASIC)
            warm->row[warm->row_size++] = (RowEntry){warm->n + i, warm->rho[i]};
    }
    if (by_rows < by_columns)
        price_by_rows(warm, warm->support_size);
    else
        price_by_columns(warm);
    warm->work += MIN(by_rows, by_columns);
}

void tableau_column(Warm *warm, int variable) {
    clear_rows(warm, warm->column);
    add_column(warm, variable, 1, warm->column);
    factor_solve(warm->factor, warm->column);
}

void tableau_column_and_tau(Warm *warm, int variable) {
    clear_rows(warm, warm->column);
    add_column(warm, variable, 1, warm->column);
    memcpy(warm->tau, warm->rho, (size_t)warm->m * sizeof(double));
    factor_solve_both(warm->factor, warm->column, warm->tau);
}

// Forrest and Goldfarb's recurrence for the dual steepest edge.
VECTORIZED static void update_weights(double *restrict weights, const double *restrict column,
                                      const double *restrict tau, double weight, double inverse,
                                      int size) {
    for (int i = 0; i < size; i++) {
        double ratio = column[i] * inverse;
        double updated = weights[i] + ratio * (ratio * weight - 2 * tau[i]);
        weights[i] = updated > 1e-4 ? updated : 1e-4;
    }
}

static void exchange(Warm *warm, int position, int entering, LpPlace place) {
    Basis *now = &warm->now;
    int leaving = now->basic[position];
    now->place[leaving] = (uint8_t)place;
    now->place[entering] = LP_BASIC;
    now->x[entering] = now->reduced[entering] = 0;
    now->basic[position] = entering;
    now->basic_lower[position] = warm->lower[entering];
    now->basic_upper[position] = warm->upper[entering];
    if (entering < warm->n)
        deactivate(warm, entering);
    if (leaving < warm->n && warm->lower[leaving] < warm->upper[leaving])
        activate(warm, leaving);
}

void tableau_pivot(Warm *warm, int position, int entering, LpPlace place) {
    Basis *now = &warm->now;
    int leaving = now->basic[position];
    double inverse = 1 / warm->column[position], weight = now->basic_weight[position];
    double bound = (place == LP_AT_UPPER ? warm->upper : warm->lower)[leaving];
    double primal_step = (now->basic_x[position] - bound) * inverse;
    double dual_step = now->reduced[entering] * inverse;
    warm->objective += primal_step * now->reduced[entering];
    dense_add(now->basic_x, warm->column, -primal_step, warm->m);
    now->basic_x[position] = now->x[entering] + primal_step;
    now->x[leaving] = bound;
    for (int k = 0; k < warm->row_size && dual_step != 0; k++)
        now->reduced[warm->row[k].variable] -= dual_step * warm->row[k].alpha;
    now->reduced[leaving] = -dual_step;

    update_weights(now->basic_weight, warm->column, warm->tau, weight, inverse, warm->m);
    now->weight[leaving] = weight;
    now->basic_weight[position] = MAX(weight * inverse * inverse, 1e-4);
    factor_update(warm->factor, position, warm->column);
    exchange(warm, position, entering, place);
    int etas = warm->factor->eta_count;
    warm->eta_work += (int64_t)etas * (16 + etas / 2 + warm->m / 4);
    warm->work += 200 + 2LL * warm->m + warm->row_size;
    warm->iterations++;
}

// Ten of these units of arithmetic take about 10 ns.
bool tableau_tick(Warm *warm) {
    int64_t work = (warm->work + warm->factor->work) / 10;
    warm->work = warm->factor->work = 0;
    return warm->pulse(warm->context, work) && warm->iterations < warm->iteration_limit;
}
