// Refined solves, rays and tolerances, on LPs whose numbers defeat a plain solve.
#include "base/random.h"
#include "lp/lp.h"
#include "support/testing.h"

#include <limits.h>
#include <math.h>

enum { N = 6, M = 5 };

typedef struct {
    int n, m;
    double cost[N], lower[N], upper[N];
    double a[M][N], row_lower[M], row_upper[M];
} Dense;

static bool go_on(void *context, int64_t work) {
    (void)context;
    (void)work;
    return true;
}

static Lp *create(const Dense *dense, double tolerance) {
    int start[M + 1] = {0}, column[M * N], size = 0;
    double value[M * N];
    for (int i = 0; i < dense->m; i++) {
        for (int j = 0; j < dense->n; j++) {
            column[size] = j;
            value[size] = dense->a[i][j];
            size += dense->a[i][j] != 0;
        }
        start[i + 1] = size;
    }
    return lp_create(&(LpColumns){dense->n, dense->cost, dense->lower, dense->upper},
                     &(LpRows){dense->m, start, column, value, dense->row_lower, dense->row_upper},
                     &(LpSetup){.pulse = go_on, .warm_pivots = true, .tolerance = tolerance});
}

static LpStatus solve(Lp *lp, LpCare care) {
    return lp_solve(lp, care, INFINITY, INT_MAX);
}

// The bound that sign * y proves, for the costs times `weight`.
static double bound_from(const Dense *dense, const double *y, double sign, double weight) {
    long double bound = 0;
    for (int i = 0; i < dense->m; i++)
        if (fabs(y[i]) > 0 && isfinite(sign * y[i] > 0 ? dense->row_lower[i] : dense->row_upper[i]))
            bound += sign * y[i] * (sign * y[i] > 0 ? dense->row_lower : dense->row_upper)[i];
    for (int j = 0; j < dense->n; j++) {
        long double reduced = weight * dense->cost[j], size = fabsl(reduced);
        for (int i = 0; i < dense->m; i++) {
            if (isfinite(sign * y[i] > 0 ? dense->row_lower[i] : dense->row_upper[i]))
                reduced -= (long double)sign * y[i] * dense->a[i][j];
            size += fabs(y[i] * dense->a[i][j]);
        }
        if (fabsl(reduced) > 1e-14 * size + 1e-20)
            bound += reduced * (reduced > 0 ? dense->lower : dense->upper)[j];
    }
    return (double)bound;
}

static void check_farkas_ray(const Dense *dense, const Lp *lp) {
    double y[M];
    assert_true(lp_ray(lp, y));
    assert_true(fmax(bound_from(dense, y, 1, 0), bound_from(dense, y, -1, 0)) > 0);
}

static void check_primal_ray(const Dense *dense, const Lp *lp) {
    double ray[N], slope = 0;
    assert_true(lp_primal_ray(lp, ray));
    for (int j = 0; j < dense->n; j++) {
        slope += dense->cost[j] * ray[j];
        assert_true(ray[j] == 0 || isinf((ray[j] > 0 ? dense->upper : dense->lower)[j]));
    }
    assert_true(slope < 0);
    for (int i = 0; i < dense->m; i++) {
        double rate = 0, size = 0;
        for (int j = 0; j < dense->n; j++) {
            rate += dense->a[i][j] * ray[j];
            size += fabs(dense->a[i][j] * ray[j]);
        }
        assert_true(fabs(rate) <= 1e-14 * size ||
                    isinf((rate > 0 ? dense->row_upper : dense->row_lower)[i]));
    }
}

static void survives_large_values(void **state) {
    (void)state;
    for (int digits = 9; digits <= 18; digits++) {
        double need = 3 * pow(10, digits);
        Dense dense = {2,
                       2,
                       {3, 5},
                       {0, 0},
                       {INFINITY, INFINITY},
                       {{2, 3}, {1, -1}},
                       {need, -INFINITY},
                       {INFINITY, 5}};
        Lp *lp = create(&dense, 0);
        solve(lp, LP_WARM);
        assert_int_equal(solve(lp, LP_REFINED), LP_OPTIMAL);
        assert_true(fabs(lp_objective(lp) - (1.6 * need - 1)) <= 1e-15 * need);
        assert_false(lp_primal_ray(lp, (double[N]){0}));
        lp_destroy(lp);
    }
}

static void finds_what_scaling_hides(void **state) {
    (void)state;
    Dense dense = {2, 1, {1, 1}, {1, 0}, {5, 0}, {{1, -1e15}}, {-INFINITY}, {0}};
    Lp *lp = create(&dense, 0);
    assert_int_equal(solve(lp, LP_REFINED), LP_INFEASIBLE);
    check_farkas_ray(&dense, lp);
    lp_set_bounds(lp, 1, 0, 1);
    assert_int_equal(solve(lp, LP_REFINED), LP_OPTIMAL);
    double x[N];
    lp_values(lp, x);
    assert_true(x[0] == 1 && fabs(x[1] - 1e-15) < 1e-24);
    lp_destroy(lp);
}

static void follows_the_tolerance(void **state) {
    (void)state;
    Dense dense = {2, 1, {1, 1}, {0, 0}, {2, 2}, {{1, 1}}, {2.00001}, {INFINITY}};
    for (int loose = 0; loose < 2; loose++) {
        Lp *lp = create(&dense, loose ? 1e-3 : 0);
        assert_int_equal(solve(lp, LP_WARM), LP_OPTIMAL);
        lp_set_bounds(lp, 0, 1, 1);
        lp_set_bounds(lp, 1, 1, 1);
        assert_int_equal(solve(lp, LP_WARM), loose ? LP_OPTIMAL : LP_INFEASIBLE);
        assert_int_equal(solve(lp, LP_REFINED), loose ? LP_OPTIMAL : LP_INFEASIBLE);
        lp_destroy(lp);
    }
}

static void dual_bound_charges_small_costs(void **state) {
    (void)state;
    Dense dense = {2, 1, {1, -1e-8}, {0, 0}, {1, 0}, {{1, 1}}, {1}, {INFINITY}};
    Lp *lp = create(&dense, 0);
    assert_int_equal(solve(lp, LP_CHECKED), LP_OPTIMAL);
    assert_true(isnan(lp_dual_bound(lp)));
    lp_set_bounds(lp, 0, 1, 1);
    lp_set_bounds(lp, 1, 0, 1e9);
    assert_int_equal(solve(lp, LP_WARM), LP_OPTIMAL);
    assert_true(fabs(lp_dual_bound(lp) + 9) < 1e-6);
    lp_destroy(lp);
}

// Small integers, with the sides and the costs each in a unit of their own.
static Dense random_dense(Random *random, double unit, double cost_unit) {
    Dense dense = {.n = N, .m = M};
    for (int j = 0; j < N; j++) {
        dense.cost[j] = random_between(random, -4, 9) * cost_unit;
        dense.lower[j] = random_below(random, 6) ? 0 : -INFINITY;
        dense.upper[j] = random_below(random, 2) ? random_between(random, 0, 9) * unit : INFINITY;
    }
    for (int i = 0; i < M; i++) {
        double row_unit = pow(10, random_below(random, 5));
        for (int j = 0; j < N; j++)
            dense.a[i][j] = random_below(random, 2) * random_between(random, -9, 9) * row_unit;
        double side = random_between(random, -9, 9) * unit * row_unit;
        int kind = random_below(random, 5);
        dense.row_lower[i] = kind < 2 ? -INFINITY : side;
        dense.row_upper[i] = kind > 2 ? INFINITY : side;
    }
    return dense;
}

static void every_verdict_has_its_evidence(void **state) {
    (void)state;
    int seen[LP_DOUBTFUL + 1] = {0};
    for (int round = 0; round < test_rounds(600); round++) {
        Random random = {(uint64_t)round};
        double unit = ldexp(1, random_below(&random, 50)), y[M];
        double cost_unit = ldexp(1, random_between(&random, -20, 30));
        Dense dense = random_dense(&random, unit, cost_unit);
        Lp *lp = create(&dense, 0);
        solve(lp, round % 2 ? LP_WARM : LP_AFRESH);
        LpStatus status = solve(lp, LP_REFINED);
        seen[status]++;
        if (status == LP_INFEASIBLE)
            check_farkas_ray(&dense, lp);
        if (status == LP_UNBOUNDED)
            check_primal_ray(&dense, lp);
        if (status == LP_OPTIMAL) {
            lp_duals(lp, y);
            assert_true(fabs(bound_from(&dense, y, 1, 1) - lp_objective(lp)) <=
                        1e-11 * unit * cost_unit + 1e-14 * fabs(lp_objective(lp)));
        }
        lp_destroy(lp);
    }
    assert_true(seen[LP_OPTIMAL] > 0 && seen[LP_INFEASIBLE] > 0 && seen[LP_UNBOUNDED] > 0);
    assert_int_equal(seen[LP_DOUBTFUL] + seen[LP_STOPPED], 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(survives_large_values),
        cmocka_unit_test(finds_what_scaling_hides),
        cmocka_unit_test(follows_the_tolerance),
        cmocka_unit_test(dual_bound_charges_small_costs),
        cmocka_unit_test(every_verdict_has_its_evidence),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
