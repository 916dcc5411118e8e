// The simplex on sparse LPs, along all that a search does to an LP, against CLP.
#include "support/sparse_lp.h"
#include "support/testing.h"

#include <limits.h>
#include <math.h>

enum { STEPS = 30, MOST = 2000 };

typedef struct {
    Random random;
    SparseLp lp;
    Lp *solver;
    int own_solves, solves;
} Walk;

static void set_bounds(Walk *walk, int j, double lower, double upper) {
    lp_set_bounds(walk->solver, j, walk->lp.lower.at[j] = lower, walk->lp.upper.at[j] = upper);
}

static LpStatus solve(Walk *walk) {
    LpStatus status = lp_solve(walk->solver, LP_WARM, INFINITY, INT_MAX);
    double ray[MOST];
    if (status == LP_OPTIMAL) {
        sparse_lp_check_optimum(&walk->lp, walk->solver);
        walk->solves++;
        walk->own_solves += !isnan(lp_dual_bound(walk->solver));
        return status;
    }
    assert_int_equal(status, LP_INFEASIBLE);
    assert_true(lp_ray(walk->solver, ray));
    double excess = sparse_lp_bound(&walk->lp, ray, 0);
    for (int i = 0; i < walk->lp.rows.size; i++)
        ray[i] = -ray[i];
    assert_true(fmax(excess, sparse_lp_bound(&walk->lp, ray, 0)) > 0);
    return status;
}

// Fixes many columns at once, mostly where the rows allow it, and takes it all back.
static void try_fixings(Walk *walk) {
    int n = walk->lp.cost.size;
    double *lower = COPY_ARRAY(walk->lp.lower.at, n), *upper = COPY_ARRAY(walk->lp.upper.at, n);
    lp_save(walk->solver);
    for (int trial = 0; trial < 3; trial++) {
        for (int count = random_below(&walk->random, n); count >= 0; count--) {
            int j = random_below(&walk->random, n);
            double value = random_below(&walk->random, 100) ? walk->lp.point.at[j] : 0;
            set_bounds(walk, j, value, value);
        }
        if (trial == 1)
            lp_solve(walk->solver, LP_WARM, INFINITY, 5);
        else
            solve(walk);
        lp_restore(walk->solver);
        for (int j = 0; j < n; j++)
            if (walk->lp.lower.at[j] != lower[j] || walk->lp.upper.at[j] != upper[j])
                set_bounds(walk, j, lower[j], upper[j]);
    }
    free(lower);
    free(upper);
    solve(walk);
    assert_int_equal(lp_iterations(walk->solver), 0);
}

static void add_rows(Walk *walk) {
    int first = walk->lp.rows.size;
    if (random_below(&walk->random, 2)) {
        VEC_PUSH(walk->lp.cost, 0);
        VEC_PUSH(walk->lp.lower, 0);
        VEC_PUSH(walk->lp.upper, 1);
        VEC_PUSH(walk->lp.point, 1);
        lp_add_column(walk->solver, 0, 1);
    }
    for (int count = random_below(&walk->random, 20); count >= 0; count--)
        sparse_lp_add_row(&walk->lp, &walk->random);
    sparse_lp_send_rows(&walk->lp, first, walk->solver);
}

// Tight ones too, which leaves too many basic variables.
static void delete_rows(Walk *walk) {
    int rows[MOST] = {0}, count = 0;
    for (int i = random_below(&walk->random, 9); i < walk->lp.rows.size; i += 17)
        rows[count++] = i;
    lp_delete_rows(walk->solver, rows, count);
    while (count > 0)
        sparse_lp_delete_row(&walk->lp, rows[--count]);
}

static void spoil_basis(Walk *walk) {
    uint8_t places[2 * MOST];
    lp_get_basis(walk->solver, places);
    for (int count = 0; count < 20; count++)
        places[random_below(&walk->random, walk->lp.cost.size + walk->lp.rows.size)] =
            (uint8_t)random_below(&walk->random, LP_FREE + 1);
    lp_set_basis(walk->solver, places);
}

static void check_inverse_row(Walk *walk) {
    int basic[MOST], m = walk->lp.rows.size, position = random_below(&walk->random, m);
    double multipliers[MOST], sums[MOST] = {0};
    lp_basic_variables(walk->solver, basic);
    lp_inverse_row(walk->solver, position, multipliers);
    for (int i = 0; i < m; i++)
        for (int k = 0; k < walk->lp.rows.at[i].column.size; k++)
            sums[walk->lp.rows.at[i].column.at[k]] +=
                multipliers[i] * walk->lp.rows.at[i].value.at[k];
    for (int i = 0; i < m; i++) {
        double entry = basic[i] < 0 ? multipliers[-1 - basic[i]] : sums[basic[i]];
        assert_true(fabs(fabs(entry) - (i == position)) < 1e-6);
    }
}

static void follows_every_change(void **state) {
    (void)state;
    static void (*const changes[])(Walk *) = {try_fixings, add_rows, delete_rows, spoil_basis,
                                              check_inverse_row};
    for (int round = 0; round < test_rounds(12); round++) {
        Walk walk = {.random = {(uint64_t)round}};
        walk.lp =
            sparse_lp_create(&walk.random, random_between(&walk.random, 40, round % 3 ? 400 : 1500),
                             random_between(&walk.random, 60, 600));
        walk.solver =
            sparse_lp_load(&walk.lp, (LpSetup){.warm_pivots = true, .sleeping_rows = true});
        for (int step = 0; step < STEPS; step++) {
            assert_int_equal(solve(&walk), LP_OPTIMAL);
            changes[random_below(&walk.random, COUNT_OF(changes))](&walk);
        }
        Lp *clp = sparse_lp_load(&walk.lp, (LpSetup){0});
        assert_int_equal(lp_solve(clp, LP_AFRESH, INFINITY, INT_MAX), solve(&walk));
        assert_true(fabs(lp_objective(clp) - lp_objective(walk.solver)) < 1e-4);
        assert_true(walk.own_solves >= walk.solves - 1);
        lp_destroy(clp);
        lp_destroy(walk.solver);
        sparse_lp_free(&walk.lp);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(follows_every_change)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
