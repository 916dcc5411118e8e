// The exact arithmetic under the plainest conflict-led search, against enumeration.
#include "core/candidate.h"
#include "core/theory.h"
#include "lp/exact/number.h"
#include "model/check.h"
#include "support/bare_search.h"
#include "support/testing.h"
#include "theories/arithmetic/arithmetic.h"

enum { STEP_LIMIT = 200000 };

typedef struct {
    Solution *best; // or NULL
    bool unbounded;
    int candidates;
    Stats stats;
} Outcome;

static void accept(Engine *engine, Arithmetic *arithmetic, Outcome *outcome) {
    Solution *solution = candidate_solution(engine);
    Error why = {0};
    assert_true(check_solution(engine->model, solution, &why));
    assert_true(solution_improves(solution, outcome->best));
    solution_free(outcome->best);
    outcome->best = solution;
    outcome->candidates++;
    outcome->unbounded = arithmetic_unbounded(arithmetic);
    Num limit = {0};
    num_subtract(&limit, &solution->exact_objective, NUM(1));
    engine_cut_off(engine, num_to_double(&limit), &limit);
    num_free(&limit);
}

static Outcome solve(const Model *model, const Options *options, bool awake) {
    Outcome outcome = {0};
    Engine *engine = engine_create(model, options, &outcome.stats);
    Arithmetic *arithmetic = arithmetic_attach(engine);
    arithmetic_wake(arithmetic, awake);
    for (int steps = STEP_LIMIT; !outcome.unbounded && next_candidate(engine, arithmetic, &steps);)
        accept(engine, arithmetic, &outcome);
    assert_false(engine->error.kind);
    engine_destroy(engine);
    return outcome;
}

static Outcome solve_plainly(const Model *model) {
    Options options = options_default();
    return solve(model, &options, true);
}

static Solution *enumerate(const Model *model) {
    Solution *point = solution_create(model), *best = NULL;
    const Variable *variables = model->variables.at;
    for (Var var = 0; var < point->size; var++)
        solution_set(point, var, variables[var].lower);
    for (Var var = 0; var < point->size;) {
        Error why = {0};
        solution_evaluate(point, model);
        if (solution_improves(point, best) && check_solution(model, point, &why)) {
            solution_free(best);
            best = solution_copy(point);
        }
        for (var = 0; var < point->size && point->values[var] == variables[var].upper; var++)
            solution_set(point, var, variables[var].lower);
        if (var < point->size)
            solution_set(point, var, point->values[var] + 1);
    }
    solution_free(point);
    return best;
}

enum { BOOLEANS = 3, INTEGERS = 3, VARIABLES = BOOLEANS + INTEGERS };

static Lit random_condition(Random *random) {
    return random_below(random, 3) ? random_below(random, 2 * BOOLEANS) : NO_LIT;
}

static void add_narrow_row(Model *model, Random *random) {
    Term terms[VARIABLES];
    for (Var var = 0; var < VARIABLES; var++)
        terms[var] = (Term){var, random_below(random, 3) ? random_between(random, -9, 9) : 0};
    double lower = random_between(random, -15, 5);
    model_add_conditional_row(model, random_condition(random), terms,
                              terms_normalize(terms, VARIABLES), lower,
                              random_below(random, 2) ? lower + random_below(random, 8) : INFINITY);
}

static void make_wide(Num *number, Random *random) {
    num_set_int(number, random_between(random, -3, 3));
    exact_shift(number, 70);
    num_add(number, number, NUM(random_below(random, 2) ? 1 : -2));
}

static void add_wide_row(Model *model, Random *random) {
    WideTerm terms[VARIABLES] = {0};
    int size = 0;
    for (Var var = 0; var < VARIABLES; var++) {
        if (random_below(random, 2)) {
            terms[size].var = var;
            make_wide(&terms[size++].coef, random);
        }
    }
    Num bound = {0};
    make_wide(&bound, random);
    model_add_wide_row(model, random_condition(random), terms, size, &bound,
                       random_below(random, 6) == 0);
    for (int i = 0; i < size; i++)
        num_free(&terms[i].coef);
    num_free(&bound);
}

static Model random_model(Random *random) {
    Model model = {.exact = true};
    for (int i = 0; i < BOOLEANS; i++)
        model_add_boolean(&model);
    for (int i = 0; i < INTEGERS; i++)
        model_add_variable(&model, VAR_INTEGER, random_between(random, -4, -1),
                           random_between(random, 0, 4), NULL);
    for (int rows = random_between(random, 1, 4); rows > 0; rows--)
        add_narrow_row(&model, random);
    for (int rows = random_below(random, 3); rows > 0; rows--)
        add_wide_row(&model, random);
    for (int count = random_below(random, 4); count > 0; count--) {
        int x = random_below(random, INTEGERS);
        Var y = random_below(random, 3) ? BOOLEANS + (x + 1) % INTEGERS : NO_VAR;
        VEC_PUSH(model.equalities, (Equality){random_below(random, 2 * BOOLEANS), BOOLEANS + x, y,
                                              random_between(random, -1, 1)});
    }
    for (Var var = random_below(random, 2) ? 0 : VARIABLES; var < VARIABLES; var++)
        model.variables.at[var].cost = random_between(random, -9, 9);
    return model;
}

static void agrees_with_enumeration(void **state) {
    (void)state;
    int rounds = test_rounds(1200), feasible = 0;
    for (int seed = 0; seed < rounds; seed++) {
        Random random = {(uint64_t)seed};
        Model model = random_model(&random);
        Options options = options_default();
        options.lattice = random_below(&random, 4) > 0;
        options.patching = random_below(&random, 2);
        options.gcd_test = random_below(&random, 2);
        options.spreading = random_below(&random, 2);
        Outcome outcome = solve(&model, &options, random_below(&random, 2));
        Solution *expected = enumerate(&model);
        assert_int_equal(outcome.best != NULL, expected != NULL);
        assert_false(outcome.unbounded);
        if (expected && outcome.best)
            assert_true(num_equals(&outcome.best->exact_objective, &expected->exact_objective));
        feasible += expected != NULL;
        solution_free(expected);
        solution_free(outcome.best);
        model_free(&model);
    }
    assert_in_range(feasible, rounds / 4, rounds - rounds / 20);
}

static Model free_integers(int count) {
    Model model = {.exact = true};
    for (int i = 0; i < count; i++)
        model_add_variable(&model, VAR_INTEGER, -INFINITY, INFINITY, NULL);
    return model;
}

static void refutes_an_endless_tube(void **state) {
    (void)state;
    Model model = free_integers(4);
    model_add_row(&model, (Term[]){{0, 3}, {1, -3}, {2, 1}}, 3, 1, 2);
    model_add_row(&model, (Term[]){{2, 1}, {3, -3}}, 2, 0, 0);
    assert_null(solve_plainly(&model).best);
    model_free(&model);
}

static void reaches_a_far_optimum_at_once(void **state) {
    (void)state;
    Model model = free_integers(2);
    model.variables.at[0].cost = -1;
    model.variables.at[1].upper = 1e9;
    model_add_row(&model, (Term[]){{0, 1009}, {1, -100003}}, 2, 1, 1);
    Outcome outcome = solve_plainly(&model);
    int64_t y = 1000000000;
    while ((100003 * y + 1) % 1009 != 0)
        y--;
    assert_int_equal(outcome.best->exact[1].small, y);
    assert_int_equal(outcome.candidates, 1);
    assert_false(outcome.unbounded);
    solution_free(outcome.best);
    model_free(&model);
}

static void a_ray_needs_an_integer_point(void **state) {
    (void)state;
    for (int remainder = 1; remainder <= 2; remainder++) {
        Model model = free_integers(3);
        model.variables.at[0].cost = 1;
        model_add_row(&model, (Term[]){{0, 1}, {1, -6}}, 2, 0, 0);
        model_add_row(&model, (Term[]){{0, 1}, {2, -4}}, 2, remainder, remainder);
        Outcome outcome = solve_plainly(&model);
        assert_int_equal(outcome.unbounded, remainder == 2);
        assert_int_equal(outcome.best != NULL, remainder == 2);
        solution_free(outcome.best);
        model_free(&model);
    }
}

static void spreading_spares_the_splits_of_a_permutation(void **state) {
    (void)state;
    enum { SIZE = 20 };
    Model model = {.exact = true};
    for (int i = 0; i < SIZE; i++)
        model_add_variable(&model, VAR_INTEGER, 1, SIZE, NULL);
    Lit never = lit_of(model_add_variable(&model, VAR_INTEGER, 0, 0, NULL), true);
    for (Var x = 0; x < SIZE; x++)
        for (Var y = 0; y < x; y++)
            VEC_PUSH(model.equalities, (Equality){never, x, y, 0});
    Outcome outcome = solve_plainly(&model);
    assert_non_null(outcome.best);
    assert_int_equal(stats_tally(&outcome.stats, "equality splits")->calls, 0);
    solution_free(outcome.best);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_enumeration),
        cmocka_unit_test(refutes_an_endless_tube),
        cmocka_unit_test(reaches_a_far_optimum_at_once),
        cmocka_unit_test(a_ray_needs_an_integer_point),
        cmocka_unit_test(spreading_spares_the_splits_of_a_permutation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
