#include "support/sparse_lp.h"

#include "support/testing.h"

#include <math.h>

SparseLp sparse_lp_create(Random *random, int columns, int rows) {
    SparseLp lp = {0};
    bool ties = random_below(random, 2), open = random_below(random, 2);
    for (int j = 0; j < columns; j++) {
        double cost = ties ? random_below(random, 3) - 1 : random_between(random, -50, 50);
        bool unbounded = open && cost >= 0 && random_below(random, 3) == 0;
        VEC_PUSH(lp.cost, cost);
        VEC_PUSH(lp.lower, unbounded && cost == 0 && random_below(random, 2) ? -INFINITY : 0);
        VEC_PUSH(lp.upper, unbounded ? INFINITY : random_between(random, 1, 3));
        VEC_PUSH(lp.point, random_below(random, 3) / 2.0);
    }
    while (lp.rows.size < rows)
        sparse_lp_add_row(&lp, random);
    return lp;
}

void sparse_lp_add_row(SparseLp *lp, Random *random) {
    SparseRow row = {0};
    int gap = lp->cost.size / (random_below(random, 20) ? 2 : 20) + 1,
        kind = random_below(random, 8);
    double sum = 0;
    for (int j = random_below(random, gap); j < lp->cost.size; j += 1 + random_below(random, gap)) {
        double value = random_below(random, 4) ? 1 : random_between(random, 1, 7);
        VEC_PUSH(row.column, j);
        VEC_PUSH(row.value, random_below(random, 2) ? value : -value);
        sum += VEC_LAST(row.value) * lp->point.at[j];
    }
    row.lower = kind < 3 ? -INFINITY : sum - (kind == 3 ? 0 : random_below(random, 2));
    row.upper = kind > 4 ? INFINITY : sum + (kind == 3 ? 0 : random_below(random, 3));
    VEC_PUSH(lp->rows, row);
}

void sparse_lp_delete_row(SparseLp *lp, int row) {
    VEC_FREE(lp->rows.at[row].column);
    VEC_FREE(lp->rows.at[row].value);
    for (lp->rows.size--; row < lp->rows.size; row++)
        lp->rows.at[row] = lp->rows.at[row + 1];
}

void sparse_lp_free(SparseLp *lp) {
    while (lp->rows.size > 0)
        sparse_lp_delete_row(lp, lp->rows.size - 1);
    VEC_FREE(lp->rows);
    VEC_FREE(lp->cost);
    VEC_FREE(lp->lower);
    VEC_FREE(lp->upper);
    VEC_FREE(lp->point);
}

static bool go_on(void *context, int64_t work) {
    (void)context;
    (void)work;
    return true;
}

Lp *sparse_lp_load(const SparseLp *lp, LpSetup setup) {
    setup.pulse = setup.pulse ? setup.pulse : go_on;
    Lp *solver = lp_create(&(LpColumns){lp->cost.size, lp->cost.at, lp->lower.at, lp->upper.at},
                           &(LpRows){.start = (int[]){0}}, &setup);
    sparse_lp_send_rows(lp, 0, solver);
    return solver;
}

void sparse_lp_send_rows(const SparseLp *lp, int first, Lp *solver) {
    IntVec start = {0}, column = {0};
    DoubleVec value = {0}, lower = {0}, upper = {0};
    VEC_PUSH(start, 0);
    for (int i = first; i < lp->rows.size; i++) {
        const SparseRow *row = &lp->rows.at[i];
        for (int k = 0; k < row->column.size; k++) {
            VEC_PUSH(column, row->column.at[k]);
            VEC_PUSH(value, row->value.at[k]);
        }
        VEC_PUSH(start, column.size);
        VEC_PUSH(lower, row->lower);
        VEC_PUSH(upper, row->upper);
    }
    lp_add_rows(solver, &(LpRows){lower.size, start.at, column.at, value.at, lower.at, upper.at});
    VEC_FREE(start);
    VEC_FREE(column);
    VEC_FREE(value);
    VEC_FREE(lower);
    VEC_FREE(upper);
}

double sparse_lp_bound(const SparseLp *lp, const double *duals, double weight) {
    double *sums = NEW_ARRAY(double, lp->cost.size), bound = 0;
    for (int i = 0; i < lp->rows.size; i++) {
        const SparseRow *row = &lp->rows.at[i];
        double side = duals[i] > 0 ? row->lower : row->upper;
        for (int k = 0; isfinite(side) && k < row->column.size; k++)
            sums[row->column.at[k]] += duals[i] * row->value.at[k];
        bound += isfinite(side) ? duals[i] * side : 0;
    }
    for (int j = 0; j < lp->cost.size; j++) {
        double reduced = weight * lp->cost.at[j] - sums[j];
        double end = reduced > 0 ? lp->lower.at[j] : lp->upper.at[j];
        bound += isfinite(end) || fabs(reduced) > 1e-6 ? reduced * end : 0;
    }
    free(sums);
    return bound;
}

void sparse_lp_check_optimum(const SparseLp *lp, const Lp *solver) {
    int n = lp->cost.size, m = lp->rows.size;
    double *x = NEW_ARRAY(double, n + 2 * m), *duals = x + n, *activities = duals + m,
           objective = 0;
    lp_values(solver, x);
    lp_duals(solver, duals);
    lp_activities(solver, activities);
    for (int j = 0; j < n; j++) {
        assert_true(x[j] > lp->lower.at[j] - 1e-6 && x[j] < lp->upper.at[j] + 1e-6);
        objective += lp->cost.at[j] * x[j];
    }
    for (int i = 0; i < m; i++) {
        const SparseRow *row = &lp->rows.at[i];
        double sum = 0;
        for (int k = 0; k < row->column.size; k++)
            sum += row->value.at[k] * x[row->column.at[k]];
        assert_true(sum > row->lower - 1e-5 && sum < row->upper + 1e-5);
        assert_true(fabs(sum - activities[i]) < 1e-5);
    }
    assert_true(fabs(objective - lp_objective(solver)) < 1e-5);
    assert_true(fabs(objective - sparse_lp_bound(lp, duals, 1)) < 1e-4);
    free(x);
}
