// Warm pivots against CLP, along random changes of bounds and rows; and the proofs from both.
#include "base/random.h"
#include "lp/lp.h"
#include "lp/proof.h"
#include "support/testing.h"

#include <limits.h>
#include <math.h>

enum { COLUMNS = 24, ROWS = 20, FIRST_ROWS = 14, STEPS = 40 };

typedef struct {
    double cost[COLUMNS], lower[COLUMNS], upper[COLUMNS];
    double root_lower[2 * COLUMNS];
    Var columns[COLUMNS];
    Linear *rows[ROWS];
    int row_count;
    Lp *lps[2]; // CLP alone, and with warm pivots
} Pair;

static bool go_on(void *context, int64_t work) {
    (void)context;
    (void)work;
    return true;
}

// The point with every variable at 1 satisfies it, often tightly.
static Linear *random_row(Random *random) {
    Term terms[COLUMNS];
    int size = 0;
    double sum = 0;
    for (Var var = 0; var < COLUMNS; var++) {
        if (random_below(random, 3) == 0) {
            terms[size] =
                (Term){var, random_below(random, 2) ? 1 : random_between(random, 1, 9) - 10};
            sum += terms[size++].coef;
        }
    }
    int kind = random_below(random, 6);
    return linear_create(terms, size, kind < 3 ? -INFINITY : sum - (kind == 3 ? 0 : 4),
                         kind == 5 ? INFINITY : sum + (kind < 3 ? kind : 0));
}

static void add_row(Pair *pair, Random *random) {
    const Linear *row = pair->rows[pair->row_count++] = random_row(random);
    int columns[COLUMNS];
    double values[COLUMNS];
    for (int k = 0; k < row->size; k++) {
        columns[k] = row->terms[k].var;
        values[k] = row->terms[k].coef;
    }
    LpRows rows = {1, (int[]){0, row->size}, columns, values, &row->lower, &row->upper};
    lp_add_rows(pair->lps[0], &rows);
    lp_add_rows(pair->lps[1], &rows);
}

static void start(Pair *pair, Random *random, bool degenerate) {
    for (Var var = 0; var < COLUMNS; var++) {
        pair->columns[var] = var;
        pair->cost[var] = degenerate ? random_below(random, 6) == 0 : random_between(random, -9, 9);
        pair->root_lower[2 * (size_t)var] = pair->lower[var] = -2;
        pair->root_lower[2 * (size_t)var + 1] = -(pair->upper[var] = 5);
    }
    for (int i = 0; i < 2; i++)
        pair->lps[i] =
            lp_create(&(LpColumns){COLUMNS, pair->cost, pair->lower, pair->upper},
                      &(LpRows){.start = (int[]){0}}, &(LpSetup){.pulse = go_on, .warm_pivots = i});
    while (pair->row_count < FIRST_ROWS)
        add_row(pair, random);
}

static void change_bounds(Pair *pair, Random *random) {
    int j = random_below(random, COLUMNS);
    bool frees = random_below(random, 2);
    pair->lower[j] = frees ? -2 : random_between(random, 0, 2);
    pair->upper[j] = frees ? 5 : pair->lower[j] + random_below(random, 2);
    lp_set_bounds(pair->lps[0], j, pair->lower[j], pair->upper[j]);
    lp_set_bounds(pair->lps[1], j, pair->lower[j], pair->upper[j]);
}

// The objective's bound, or for a ray how far it is violated, with the better of its two signs.
static double proved(const Pair *pair, LpStatus status, bool exact) {
    double multipliers[ROWS], lower[2 * COLUMNS], best = -INFINITY;
    for (size_t j = 0; j < COLUMNS; j++) {
        lower[2 * j] = pair->lower[j];
        lower[2 * j + 1] = -pair->upper[j];
    }
    if (status == LP_OPTIMAL)
        lp_duals(pair->lps[1], multipliers);
    else if (!lp_ray(pair->lps[1], multipliers))
        return INFINITY;
    ProofSource source = {pair->rows,
                          multipliers,
                          pair->row_count,
                          pair->columns,
                          status == LP_OPTIMAL ? pair->cost : NULL,
                          COLUMNS,
                          pair->root_lower,
                          COLUMNS,
                          exact};
    Proof proof = {0};
    for (int sign = 0; sign < 2; sign++) {
        assert_true(proof_build(&proof, &source) >= 0);
        best = fmax(best, proof_excess(&proof, lower) / (status == LP_OPTIMAL ? proof.weight : 1));
        for (int i = 0; i < pair->row_count; i++)
            multipliers[i] = -multipliers[i];
    }
    proof_free(&proof);
    return best;
}

static LpStatus solve_both(const Pair *pair) {
    LpStatus status = lp_solve(pair->lps[0], LP_CHECKED, INFINITY, INT_MAX);
    assert_int_equal(lp_solve(pair->lps[1], LP_WARM, INFINITY, INT_MAX), status);
    double objective = lp_objective(pair->lps[0]), x[COLUMNS];
    for (int exact = 0; exact < 2; exact++)
        assert_true(status == LP_OPTIMAL ? fabs(proved(pair, status, exact) - objective) < 1e-5
                                         : proved(pair, status, exact) > 0);
    if (status != LP_OPTIMAL)
        return status;
    assert_true(fabs(lp_objective(pair->lps[1]) - objective) < 1e-5);
    lp_values(pair->lps[1], x);
    for (int j = 0; j < COLUMNS; j++)
        assert_true(x[j] > pair->lower[j] - 1e-6 && x[j] < pair->upper[j] + 1e-6);
    for (int i = 0; i < pair->row_count; i++) {
        double activity = terms_activity(pair->rows[i]->terms, pair->rows[i]->size, x);
        assert_true(activity > pair->rows[i]->lower - 1e-5 &&
                    activity < pair->rows[i]->upper + 1e-5);
    }
    return status;
}

static void warm_pivots_agree_with_clp(void **state) {
    (void)state;
    int seen[LP_DOUBTFUL + 1] = {0};
    for (int round = 0; round < test_rounds(60); round++) {
        Random random = {(uint64_t)round};
        Pair pair = {0};
        start(&pair, &random, round % 2);
        for (int step = 0; step < STEPS; step++) {
            LpStatus status = solve_both(&pair);
            seen[status]++;
            if (status == LP_OPTIMAL && step % 3 == 0) {
                lp_save(pair.lps[1]);
                change_bounds(&pair, &random);
                solve_both(&pair);
                lp_restore(pair.lps[1]);
            }
            if (step % 7 == 6)
                add_row(&pair, &random);
            change_bounds(&pair, &random);
        }
        for (int i = 0; i < pair.row_count; i++)
            free(pair.rows[i]);
        lp_destroy(pair.lps[0]);
        lp_destroy(pair.lps[1]);
    }
    assert_true(seen[LP_OPTIMAL] > 0 && seen[LP_INFEASIBLE] > 0);
}

// Multipliers that are nowhere near a dual solution must still give a row that holds exactly.
static void exact_proofs_hold_for_any_multipliers(void **state) {
    (void)state;
    Random random = {1};
    const double root_lower[] = {-3, -3, -3, -3}, costs[] = {1e9 + 1, -7};
    for (int round = 0; round < test_rounds(2000); round++) {
        Term terms[] = {{0, random_between(&random, -1000000000, 1000000000)}, {1, 999999937}};
        double x[] = {random_between(&random, -3, 3), random_between(&random, -3, 3)};
        double activity = terms_activity(terms, 2, x);
        double multiplier = ldexp(random_unit(&random) - 0.5, random_between(&random, -30, 10));
        Linear *row = linear_create(terms, 2, activity, activity);
        Proof proof = {0};
        ProofSource source = {&row, &multiplier, 1, (Var[]){0, 1}, costs, 2, root_lower, 2, true};
        assert_true(proof_build(&proof, &source) >= 0);
        assert_true(terms_activity(proof.terms.at, proof.terms.size, x) <=
                    proof_rhs(&proof, costs[0] * x[0] + costs[1] * x[1], true));
        proof_free(&proof);
        free(row);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(warm_pivots_agree_with_clp),
        cmocka_unit_test(exact_proofs_hold_for_any_multipliers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
