// An exact model with reals that grows and is solved again, against a solve from nothing.
#include "base/random.h"
#include "model/check.h"
#include "solve/sequel.h"
#include "support/testing.h"

enum { STEPS = 12, SWITCH = 0 }; // the first variable is 0-1, and the conditions are on it

static void add_variable(Model *model, Random *random) {
    bool real = random_below(random, 4) > 0;
    double lower = real && random_below(random, 3) == 0 ? -INFINITY : random_between(random, -3, 1);
    model_add_variable(model, real ? VAR_CONTINUOUS : VAR_INTEGER, lower,
                       random_between(random, 2, 5), NULL);
}

static void add_row(Model *model, Random *random) {
    Term terms[3];
    WideTerm wide[3];
    int size = 0;
    bool has_real = false;
    for (Var var = model->variables.size - 1; var > SWITCH && size < 3;
         var -= random_between(random, 1, 3)) {
        int coef = random_between(random, 1, 3) * (random_below(random, 2) ? 1 : -1);
        terms[size] = (Term){var, coef};
        wide[size++] = (WideTerm){var, {.small = coef}};
        has_real |= model_is_real(model, var);
    }
    int bound = random_between(random, -2, 4), shape = random_below(random, 8);
    Lit condition = random_below(random, 2) ? NO_LIT : lit_of(SWITCH, random_below(random, 2));
    if (shape < 3)
        model_add_row(model, terms, size, shape ? -INFINITY : bound - 1, bound);
    else if (shape < 6 && has_real)
        model_add_strict_row(model, condition, wide, size, NUM(bound));
    else
        model_add_wide_row(model, condition, wide, size, NUM(bound), shape == 7);
}

static void count_presolve(void *context, const Model *before, const Model *after) {
    (void)before;
    (void)after;
    ++*(int *)context;
}

// Returns the status.
static Status expect_same_answer(const Model *model, const SolveHooks *hooks) {
    Options options = options_default();
    Outcome kept, fresh;
    Error error = {0};
    assert_true(sequel_solve(NULL, model, &options, hooks, &kept, &error));
    assert_true(solve_model(NULL, model, &options, &(SolveHooks){0}, &fresh, &error));
    Status status = kept.status;
    assert_int_not_equal(status, STATUS_UNKNOWN);
    assert_int_equal(status, fresh.status);
    if (status == STATUS_OPTIMAL) {
        assert_true(check_solution(model, kept.solution, &error));
        assert_int_equal(solution_compare(kept.solution, fresh.solution), 0);
    }
    outcome_free(&kept);
    outcome_free(&fresh);
    return status;
}

// Returns the share of the solves that began from nothing.
static double grow_and_solve(bool optimizes) {
    int solves = 0, presolves = 0;
    for (int seed = test_first_seed(), end = seed + test_rounds(150); seed < end; seed++) {
        Random random = {(uint64_t)seed};
        Model model = {.exact = true};
        model_add_boolean(&model);
        for (Var var = 1; var <= 2; var++) {
            add_variable(&model, &random);
            model.variables.at[var].cost = optimizes * random_between(&random, -3, 1);
        }
        SolveHooks hooks = {
            .sequel = sequel_renew(NULL, 0), .presolved = count_presolve, .context = &presolves};
        Status status = STATUS_UNKNOWN;
        for (int step = 0; step < STEPS && status != STATUS_INFEASIBLE; step++, solves++) {
            (random_below(&random, 3) ? add_row : add_variable)(&model, &random);
            status = expect_same_answer(&model, &hooks);
        }
        sequel_destroy(hooks.sequel);
        model_free(&model);
    }
    return (double)presolves / solves;
}

static void a_session_answers_without_an_objective(void **state) {
    (void)state;
    assert_true(grow_and_solve(false) < 0.2);
}

static void an_optimum_that_still_holds_is_kept(void **state) {
    (void)state;
    assert_true(grow_and_solve(true) < 0.7);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_session_answers_without_an_objective),
        cmocka_unit_test(an_optimum_that_still_holds_is_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
