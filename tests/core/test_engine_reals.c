// What the engine knows of reals, with no arithmetic attached.
#include "core/candidate.h"
#include "core/definitions.h"
#include "core/engine.h"
#include "support/testing.h"

enum { X, Y, N };

typedef struct {
    Model model;
    Options options;
    Stats stats;
    Engine *engine, *peer;
} Bench;

// Minimises x + 1, with 3 y <= n + 2, for reals x and y and an integer n.
static int set_up(void **state) {
    Bench *bench = *state = NEW(Bench);
    Model *model = &bench->model;
    *model = (Model){.exact = true, .offset = 1};
    model_add_variable(model, VAR_CONTINUOUS, 0, INFINITY, "x");
    model_add_variable(model, VAR_CONTINUOUS, -INFINITY, INFINITY, "y");
    model_add_variable(model, VAR_INTEGER, 0, 5, "n");
    model->variables.at[X].cost = 1;
    model_add_row(model, (Term[]){{Y, 3}, {N, -1}}, 2, -INFINITY, 2);
    bench->options = options_default();
    bench->engine = engine_create(model, &bench->options, &bench->stats);
    bench->peer = engine_create(model, &bench->options, &bench->stats);
    return 0;
}

static int tear_down(void **state) {
    Bench *bench = *state;
    engine_destroy(bench->engine);
    engine_destroy(bench->peer);
    model_free(&bench->model);
    free(bench);
    return 0;
}

static void bounds_of_reals_are_rounded_outwards(void **state) {
    Engine *engine = ((Bench *)*state)->engine;
    assert_true(engine_propagate(engine));
    assert_true(engine_upper(engine, Y) == 3); // for 7/3
}

static void a_false_equality_splits_the_sign(void **state) {
    Engine *engine = ((Bench *)*state)->engine;
    Lit equal = engine_equality_lit(engine, Y, X, 0);
    View sign = engine_difference(engine, Y, X);
    assert_int_equal(engine->signs.size, 1);
    assert_int_equal(view_negated(sign), engine_difference(engine, X, Y));
    Lit above = engine_bound_lit(engine, sign, 1);
    engine_decide(engine, lit_not(equal));
    engine_decide(engine, engine_bound_lit(engine, sign, 0));
    assert_true(engine_propagate(engine) && engine->truth[above] > 0);
}

static void propose(Engine *engine, int x, int y) {
    candidate_begin(engine);
    candidate_set_scale(engine, NUM(3));
    candidate_set_exact(engine, X, NUM(x));
    candidate_set_exact(engine, Y, NUM(y));
    candidate_set(engine, N, 2);
}

static void comparisons_mean_the_same_to_another_engine(void **state) {
    Engine *engine = ((Bench *)*state)->engine, *peer = ((Bench *)*state)->peer;
    View sign = engine_difference(engine, Y, X);
    Lit lits[] = {engine_bound_lit(engine, sign, 1), engine_bound_lit(engine, sign, 0),
                  engine_equality_lit(engine, X, Y, 0)};
    for (int i = 0; i < 2 * COUNT_OF(lits); i++) {
        Difference meaning;
        assert_true(engine_name_lit(engine, lits[i / 2] ^ (i % 2), &meaning));
        Lit read = engine_read_difference(peer, meaning);
        for (int y = 0; y <= 2; y++) {
            bool expected[] = {y > 1, y >= 1, y == 1};
            propose(peer, 1, y);
            assert_int_equal(candidate_holds(peer, read), expected[i / 2] != i % 2);
        }
    }
    const Difference senseless[] = {
        {X, NO_VAR, AT_MOST, 0}, {X, N, AT_MOST, 0}, {N, X, AT_MOST, 0}, {X, Y, EQUAL, 1}};
    for (int i = 0; i < COUNT_OF(senseless); i++)
        assert_int_equal(engine_read_difference(peer, senseless[i]), NO_LIT);
}

static void a_candidate_keeps_its_scale_and_limit(void **state) {
    Engine *engine = ((Bench *)*state)->engine;
    Linear *row = linear_create((Term[]){{Y, 3}, {N, -1}}, 2, 1, 2);
    for (int y = 2; y <= 5; y++) {
        propose(engine, 2, y);
        assert_int_equal(candidate_violation(engine, row), (y > 4) - (y < 3));
    }
    free(row);
    candidate_set_limit(engine, X, NUM(1));
    Solution *solution = candidate_solution(engine);
    assert_true(num_equals(&solution->limit[Y], NUM(5)));
    assert_int_equal(
        ratio_compare(&solution->exact_objective, &solution->denominator, NUM(4), NUM(3)), 0);
    solution_free(solution);
    propose(engine, 2, 0);
    solution = candidate_solution(engine);
    assert_null(solution->limit);
    solution_free(solution);
}

static void a_cutoff_only_tightens(void **state) {
    Engine *engine = ((Bench *)*state)->engine;
    engine_cut_off_ratio(engine, NUM(14), NUM(4), false);
    assert_true(engine->cutoff >= 2.5 && engine->cutoff <= 3 && !engine->cutoff_strict);
    engine_cut_off_ratio(engine, NUM(7), NUM(2), true);
    engine_cut_off_ratio(engine, NUM(7), NUM(2), false);
    engine_cut_off_ratio(engine, NUM(4), NUM(1), true);
    assert_true(engine->cutoff_strict);
    assert_true(num_equals(&engine->exact_cutoff, NUM(5)));
    assert_true(num_equals(&engine->cutoff_denominator, NUM(2)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(bounds_of_reals_are_rounded_outwards, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_false_equality_splits_the_sign, set_up, tear_down),
        cmocka_unit_test_setup_teardown(comparisons_mean_the_same_to_another_engine, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(a_candidate_keeps_its_scale_and_limit, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_cutoff_only_tightens, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
