// The first-order method, the crossover from it, and the first solve in slices, against CLP.
#include "lp/rough/pdhg.h"
#include "lp/warm/warm.h"
#include "support/sparse_lp.h"
#include "support/testing.h"

#include <limits.h>
#include <math.h>

enum { MOST = 6000 };

static bool go_on(void *context, int64_t work) {
    (void)context;
    (void)work;
    return true;
}

static double optimum_of(const SparseLp *lp) {
    Lp *clp = sparse_lp_load(lp, (LpSetup){0});
    assert_int_equal(lp_solve(clp, LP_AFRESH, INFINITY, INT_MAX), LP_OPTIMAL);
    double optimum = lp_objective(clp);
    lp_destroy(clp);
    return optimum;
}

static Warm *load_warm(const SparseLp *lp) {
    Warm *warm = warm_create(&(LpSetup){.pulse = go_on, .tolerance = 1e-7});
    warm_add_columns(warm, &(LpColumns){lp->cost.size, lp->cost.at, lp->lower.at, lp->upper.at});
    VEC_EACH (row, lp->rows)
        warm_add_rows(warm, &(LpRows){1, (int[]){0, row->column.size}, row->column.at,
                                      row->value.at, &row->lower, &row->upper});
    return warm;
}

// In short slices, and on two courses, so that every stage is stopped and taken up again. Returns
// the pivots.
static int finish(Warm *warm, double optimum) {
    int pivots = 0;
    Course other = {0};
    for (LpStatus status = LP_STOPPED; status != LP_OPTIMAL; pivots += warm_iterations(warm)) {
        assert_int_equal(status, LP_STOPPED);
        status = warm_solve_long(warm, 40, INT64_MAX);
        if (status == LP_STOPPED && pivots % 3 == 0)
            warm_swap_course(warm, &other);
    }
    course_free(&other);
    assert_true(fabs(warm_objective(warm) - optimum) < 1e-4);
    warm_destroy(warm);
    return pivots;
}

static void crosses_over_from_any_accuracy(void **state) {
    (void)state;
    int cold = 0, after_fine = 0;
    for (int round = 0; round < test_rounds(20); round++) {
        Random random = {(uint64_t)round};
        SparseLp lp = sparse_lp_create(&random, random_between(&random, 1, 300),
                                       random_between(&random, 0, 200));
        double optimum = optimum_of(&lp), x[MOST], y[MOST];
        cold += finish(load_warm(&lp), optimum);
        for (int digits = 0; digits <= 5; digits++) {
            Warm *warm = load_warm(&lp);
            LpData data = warm_data(warm);
            Pdhg *pdhg = pdhg_create(&data, go_on, NULL);
            pdhg_run(pdhg, pow(10, -digits), 100000 * pdhg_step_work(&data));
            assert_true(pdhg_error(pdhg) <= fmax(pow(10, -digits), 1e-3));
            pdhg_values(pdhg, x);
            pdhg_duals(pdhg, y);
            pdhg_destroy(pdhg);
            warm_cross_over(warm, x, y);
            int pivots = finish(warm, optimum);
            after_fine += digits == 5 ? pivots : 0;
        }
        sparse_lp_free(&lp);
    }
    assert_true(after_fine < cold / 5);
}

static void slices_prove_a_rising_bound(void **state) {
    (void)state;
    Random random = {2};
    SparseLp lp = sparse_lp_create(&random, 6000, 5000);
    VEC_EACH (lower, lp.lower)
        *lower = fmax(*lower, -9);
    VEC_EACH (upper, lp.upper)
        *upper = fmin(*upper, 9);
    for (int first_order = 0; first_order < 2; first_order++) {
        Lp *solver =
            sparse_lp_load(&lp, (LpSetup){.warm_pivots = true, .first_order = first_order});
        double bound = -INFINITY, values[MOST];
        bool has_point = false;
        LpStatus status;
        while ((status = lp_solve_slice(solver)) == LP_STOPPED) {
            lp_duals(solver, values);
            assert_true(sparse_lp_bound(&lp, values, 1) >= bound - 1e-6);
            bound = sparse_lp_bound(&lp, values, 1);
            has_point |= lp_rough_values(solver, values);
        }
        assert_int_equal(status, LP_OPTIMAL);
        assert_int_equal(has_point, first_order);
        assert_int_equal(lp_solve(solver, LP_WARM, INFINITY, 0), LP_OPTIMAL);
        sparse_lp_check_optimum(&lp, solver);
        assert_true(fabs(bound - lp_objective(solver)) < 0.05 * fabs(bound));
        lp_destroy(solver);
    }
    sparse_lp_free(&lp);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crosses_over_from_any_accuracy),
        cmocka_unit_test(slices_prove_a_rising_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
