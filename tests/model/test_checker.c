#include "model/check.h"
#include "support/model_text.h"
#include "support/testing.h"

// `fault` is part of the expected message, or NULL if the values are a solution.
static void assert_verdict(const Model *model, const double *values, const char *fault) {
    Solution *solution = solution_create(model);
    for (Var var = 0; var < solution->size; var++)
        solution_set(solution, var, values[var]);
    Error why = {0};
    assert_int_equal(check_solution(model, solution, &why), !fault);
    if (fault && !strstr(why.message, fault))
        fail_msg("expected \"%s\" in \"%s\"", fault, why.message);
    solution_free(solution);
}

static void judges_bounds_integrality_and_rows_within_the_tolerance(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_LP, "Min\n x + n + b\nst\n sum: x + n <= 5\n"
                                             " if: b = 1 -> x >= 2\nGen\n n\nBin\n b\nEnd");
    assert_verdict(&model, (double[]){1, 4, 0}, NULL);
    assert_verdict(&model, (double[]){-5e-7, 5 + 5e-7, 0}, NULL);
    assert_verdict(&model, (double[]){-2e-6, 4, 0}, "'x' in [0, inf] is out of bounds");
    assert_verdict(&model, (double[]){0, 4 + 2e-6, 0}, "is not an integer");
    assert_verdict(&model, (double[]){1 + 2e-6, 4, 0}, "row 'sum'");
    assert_verdict(&model, (double[]){1, 4, 1}, "row 'if'");
    assert_verdict(&model, (double[]){NAN, 4, 0}, "is not finite");
    model_free(&model);
}

static void only_continuous_terms_widen_the_tolerance(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_LP, "Min\n x + y + a + b\nst\n flow: x - y = 0\n"
                                             " whole: 1e10 a + b <= 1e10\nBin\n a b\nEnd");
    assert_verdict(&model, (double[]){1e8, 1e8 + 1e-3, 1, 0}, NULL);
    assert_verdict(&model, (double[]){1e8, 1e8 + 1, 1, 0}, "row 'flow'");
    assert_verdict(&model, (double[]){0, 0, 1, 1}, "row 'whole'");
    model_free(&model);
}

static void judges_sets_and_semi_continuous_variables(void **state) {
    (void)state;
    Model model =
        model_from_text(FORMAT_LP, "Min\n a + b + c + d\nBounds\n 2 <= d <= 3\nSemi\n d\n"
                                   "SOS\n two: S2:: a:1 b:2 c:3\n one: S1:: c:1 d:2\nEnd");
    assert_verdict(&model, (double[]){1, 1, 0, 2}, NULL);
    assert_verdict(&model, (double[]){0, 1, 1, 0}, NULL);
    assert_verdict(&model, (double[]){1, 0, 1, 0}, "set 'two'");
    assert_verdict(&model, (double[]){0, 0, 1, 2}, "set 'one'");
    assert_verdict(&model, (double[]){0, 0, 0, 1}, "out of bounds");
    model_free(&model);
}

static void judges_clauses_and_equalities(void **state) {
    (void)state;
    Model model = {.exact = true};
    Var p = model_add_boolean(&model), q = model_add_boolean(&model);
    Var x = model_add_variable(&model, VAR_INTEGER, -9, 9, "x");
    model_add_clause(&model, (Lit[]){lit_of(p, true), lit_of(q, false)}, 2);
    VEC_PUSH(model.equalities, (Equality){lit_of(p, true), x, q, 3});
    assert_verdict(&model, (double[]){1, 1, 4}, NULL);
    assert_verdict(&model, (double[]){0, 0, 4}, NULL);
    assert_verdict(&model, (double[]){0, 1, 0}, "clause");
    assert_verdict(&model, (double[]){0, 0, 3}, "equality");
    assert_verdict(&model, (double[]){1, 0, 4}, "equality");
    model_free(&model);
}

static void exact_models_have_no_tolerance(void **state) {
    (void)state;
    Model model = {.exact = true};
    Var x = model_add_variable(&model, VAR_INTEGER, -INFINITY, INFINITY, "x");
    Var y = model_add_variable(&model, VAR_INTEGER, -INFINITY, INFINITY, "y");
    model_add_row(&model, (Term[]){{x, 0x1p49}, {y, -0x1p49}}, 2, 0, 0);
    Solution *solution = solution_create(&model);
    Num huge = {0};
    num_parse(&huge, "1000000000000000000000000000000");
    solution_set_exact(solution, x, &huge);
    solution_set_exact(solution, y, &huge);
    assert_true(check_solution(&model, solution, &(Error){0}));
    num_add(&huge, &huge, NUM(1));
    solution_set_exact(solution, y, &huge);
    assert_false(check_solution(&model, solution, &(Error){0}));
    num_free(&huge);
    solution_free(solution);
    model_free(&model);
}

static void judges_atoms(void **state) {
    (void)state;
    Model model = {0};
    int f = model_add_symbol(&model, SYMBOL_FUNCTION, "f");
    for (int i = 0; i < 2; i++) {
        Var argument = model_add_boolean(&model), result = model_add_boolean(&model);
        model_add_atom(&model, f, result, &(Argument){argument, 0}, 1);
    }
    assert_verdict(&model, (double[]){0, 0, 1, 1}, NULL);
    assert_verdict(&model, (double[]){0, 0, 0, 1}, "");
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(judges_bounds_integrality_and_rows_within_the_tolerance),
        cmocka_unit_test(only_continuous_terms_widen_the_tolerance),
        cmocka_unit_test(judges_sets_and_semi_continuous_variables),
        cmocka_unit_test(judges_clauses_and_equalities),
        cmocka_unit_test(exact_models_have_no_tolerance),
        cmocka_unit_test(judges_atoms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
