// Solutions with reals: their arithmetic, their bytes, and the checker's verdicts on them.
#include "model/array_closure.h"
#include "model/check.h"
#include "model/lower.h"
#include "support/testing.h"
#include "wire/encoding.h"

static Var add_real(Model *model, double lower, double upper) {
    return model_add_variable(model, VAR_CONTINUOUS, lower, upper, NULL);
}

// `limit` may be NULL. Reals are over the scale.
static Solution *point(const Model *model, int scale, const int *numerators, const int *limit) {
    Solution *solution = solution_create(model);
    num_set_int(&solution->scale, scale);
    for (Var var = 0; var < solution->size; var++)
        solution_set_exact(solution, var, NUM(numerators[var]));
    solution_evaluate(solution, model);
    for (Var var = 0; limit && var < solution->size; var++)
        solution_set_limit(solution, var, NUM(limit[var]));
    return solution;
}

// `fault` is part of the expected message, or NULL for a solution.
static void assert_verdict(const Model *model, int scale, const int *numerators, const int *limit,
                           const char *fault) {
    Solution *solution = point(model, scale, numerators, limit);
    Error why = {0};
    bool holds = check_solution(model, solution, &why);
    if (holds != !fault || (fault && !strstr(why.message, fault)))
        fail_msg("expected \"%s\", not \"%s\"", fault ? fault : "", why.message);
    solution_free(solution);
}

static void assert_text(char *text, const char *expected) {
    assert_string_equal(text, expected);
    free(text);
}

// Minimises 2 x + n + 1, for a real x and an integer n.
static Model costly_model(void) {
    Model model = {.exact = true, .offset = 1};
    add_real(&model, -INFINITY, INFINITY);
    model_add_variable(&model, VAR_INTEGER, -9, 9, NULL);
    add_real(&model, -INFINITY, INFINITY);
    model.variables.at[0].cost = 2;
    model.variables.at[1].cost = 1;
    return model;
}

static void ratios_share_one_scale(void **state) {
    (void)state;
    Model model = costly_model();
    Solution *solution = solution_create(&model);
    solution_set_ratio(solution, &model, 0, NUM(-3), NUM(4));
    solution_set_ratio(solution, &model, 1, NUM(6), NUM(3));
    solution_set_ratio(solution, &model, 2, NUM(5), NUM(6));
    solution_evaluate(solution, &model);
    assert_true(num_equals(&solution->scale, NUM(12)));
    assert_text(solution_value_digits(solution, &model, 0), "-3/4");
    assert_text(solution_value_digits(solution, &model, 1), "2");
    assert_text(solution_value_digits(solution, &model, 2), "5/6");
    assert_text(solution_objective_digits(solution, true), "-3/2");
    assert_true(solution->values[0] == -0.75 && solution->objective == 1.5);
    solution_free(solution);
    model_free(&model);
}

static void huge_ratios_have_close_doubles(void **state) {
    (void)state;
    Num huge = {1, NULL}, thrice = {0};
    for (int i = 0; i < 400; i++)
        num_multiply(&huge, &huge, NUM(10));
    num_multiply(&thrice, &huge, NUM(-3));
    assert_true(ratio_to_double(&thrice, &huge) == -3);
    assert_true(ratio_to_double(&thrice, NUM(7)) == -1e300);
    assert_true(ratio_to_double(NUM(7), &huge) == 0);
    assert_true(ratio_compare_double(NUM(7), &huge, 0) > 0);
    num_free(&huge);
    num_free(&thrice);
}

static void reached_beats_approached_at_one_value(void **state) {
    (void)state;
    Model model = costly_model();
    Solution *rising[] = {point(&model, 7, (int[]){2, 0, 0}, NULL),
                          point(&model, 3, (int[]){1, 0, 0}, NULL),
                          point(&model, 6, (int[]){5, 0, 0}, (int[]){2, 0, 0}),
                          point(&model, 5, (int[]){2, 0, 0}, (int[]){2, 0, 1})};
    for (int i = 0; i < COUNT_OF(rising); i++) {
        solution_evaluate(rising[i], &model);
        assert_int_equal(rising[i]->limit != NULL, i == 2); // the last limit is no lower
    }
    for (int i = 0; i < COUNT_OF(rising); i++)
        for (int j = 0; j < COUNT_OF(rising); j++)
            assert_int_equal(solution_improves(rising[i], rising[j]), i < j);
    for (int i = 0; i < COUNT_OF(rising); i++)
        solution_free(rising[i]);
    model_free(&model);
}

static void copies_and_messages_keep_scale_and_limit(void **state) {
    (void)state;
    Model model = costly_model();
    VEC_PUSH(model.sorts, (Sort){.kind = SORT_REAL});
    model_add_strict_row(&model, NO_LIT, &(WideTerm){0, *NUM(-3)}, 1, NUM(-1));
    Solution *solution = point(&model, 6, (int[]){5, 4, 1}, (int[]){2, 4, 0});
    solution_evaluate(solution, &model);
    ByteVec bytes = {0};
    put_model(&bytes, &model);
    put_solution(&bytes, solution);
    Reader in = reader_of(bytes.at, (size_t)bytes.size);
    Model read = get_model(&in);
    Solution *copies[] = {get_solution(&in, &read), solution_copy(solution),
                          solution_fit(solution, &read)};
    assert_true(reader_expect_end(&in) && read.wide_rows.at[0].strict);
    for (int i = 0; i < COUNT_OF(copies); i++) {
        assert_true(check_solution(&read, copies[i], &(Error){0}));
        assert_text(solution_objective_digits(copies[i], false), "17/3");
        assert_text(solution_value_digits(copies[i], &read, 0), "5/6");
        assert_true(num_equals(&copies[i]->limit[0], NUM(2)));
        solution_free(copies[i]);
    }
    read.wide_rows.at[0].strict = false;
    assert_int_not_equal(model_fingerprint(&read), model_fingerprint(&model));
    VEC_FREE(bytes);
    solution_free(solution);
    model_free(&read);
    model_free(&model);
}

static void rows_and_bounds_hold_in_rationals(void **state) {
    (void)state;
    Model model = {.exact = true};
    Var x = add_real(&model, 0, 1), n = model_add_variable(&model, VAR_INTEGER, 0, 5, NULL);
    model_add_row(&model, (Term[]){{x, 3}, {n, 1}}, 2, -INFINITY, 3);
    model_add_strict_row(&model, NO_LIT, (WideTerm[]){{x, *NUM(-6)}, {n, *NUM(1)}}, 2, NUM(1));
    assert_verdict(&model, 3000, (int[]){1000, 2}, NULL, NULL);
    assert_verdict(&model, 3000, (int[]){1001, 2}, NULL, "row number 1");
    assert_verdict(&model, 3000, (int[]){501, 2}, NULL, NULL);
    assert_verdict(&model, 3000, (int[]){500, 2}, NULL, "wide row number 1");
    assert_verdict(&model, 3000, (int[]){-1, 0}, NULL, "out of bounds");
    assert_verdict(&model, 3000, (int[]){1000, 2}, (int[]){500, 2}, NULL);
    assert_verdict(&model, 3000, (int[]){1000, 2}, (int[]){499, 2}, "limit, wide row");
    assert_verdict(&model, 3000, (int[]){600, 2}, (int[]){1001, 2}, "limit, row");
    assert_verdict(&model, 3000, (int[]){1000, 2}, (int[]){1000, 1}, "cannot move");
    assert_verdict(&model, 3000, (int[]){1000, 0}, (int[]){-1, 0}, "cannot move");
    model_free(&model);
}

static void a_tiny_real_is_not_zero(void **state) {
    (void)state;
    enum { SCALE = 1000000000 };
    Model model = {.exact = true};
    Var x = add_real(&model, 0, 2), y = add_real(&model, 1, 2);
    model.variables.at[y].semi = true;
    VEC_PUSH(model.sos, (Sos){.type = 1, .size = 2});
    VEC_APPEND(model.terms, ((Term[]){{x, 1}, {y, 2}}), 2);
    assert_verdict(&model, SCALE, (int[]){1, 0}, NULL, NULL);
    assert_verdict(&model, SCALE, (int[]){0, 1}, NULL, "out of bounds");
    assert_verdict(&model, SCALE, (int[]){1, SCALE}, NULL, "SOS1");
    assert_verdict(&model, SCALE, (int[]){0, 0}, (int[]){0, SCALE}, "cannot move");
    assert_verdict(&model, SCALE, (int[]){0, SCALE}, (int[]){1, SCALE}, "limit, SOS1");

    Solution *solution = point(&model, SCALE, (int[]){1, 0}, NULL);
    Solution *lowered = solution_lower(&model, solution, true);
    model_lower(&model, true);
    assert_true(check_solution(&model, lowered, &(Error){0}));
    solution_free(solution);
    solution_free(lowered);
    model_free(&model);
}

// Two calls of a function, or two reads of an array, at the first two reals give the next two.
static Model two_calls(SymbolKind kind) {
    Model model = {.exact = true};
    for (int i = 0; i < 4; i++)
        add_real(&model, -INFINITY, INFINITY);
    VEC_PUSH(model.sorts, (Sort){.kind = SORT_REAL});
    VEC_PUSH(model.sorts, (Sort){.kind = SORT_ARRAY});
    Var array = model_add_variable(&model, VAR_ABSTRACT, -INFINITY, INFINITY, NULL);
    model.variables.at[array].sort = 1;
    int symbol = model_add_symbol(&model, kind, "f");
    for (Var at = 0; at < 2; at++)
        model_add_atom(&model, symbol, 2 + at, (Argument[]){{array, 0}, {at, 0}}, 2);
    model_close_arrays(&model);
    return model;
}

static void atoms_must_hold_on_the_way_to_the_limit(void **state) {
    (void)state;
    for (SymbolKind kind = SYMBOL_FUNCTION; kind <= SYMBOL_SELECT; kind++) {
        Model model = two_calls(kind);
        const char *fault = kind == SYMBOL_FUNCTION ? "two results" : "contradicts";
        assert_verdict(&model, 9, (int[]){1, 2, 3, 4, 0}, NULL, NULL);
        assert_verdict(&model, 9, (int[]){1, 1, 3, 4, 0}, NULL, fault);
        // The arguments may meet at the limit, or cross on the way.
        assert_verdict(&model, 9, (int[]){1, 2, 3, 4, 0}, (int[]){1, 1, 3, 4, 0}, NULL);
        assert_verdict(&model, 9, (int[]){1, 2, 3, 4, 0}, (int[]){2, 1, 3, 4, 0}, NULL);
        assert_verdict(&model, 9, (int[]){1, 1, 3, 3, 0}, (int[]){0, 0, 2, 2, 0}, NULL);
        assert_verdict(&model, 9, (int[]){1, 1, 3, 3, 0}, (int[]){0, 0, 2, 3, 0}, fault);
        model_free(&model);
    }
}

static void what_is_equal_must_stay_equal(void **state) {
    (void)state;
    Model model = {.exact = true};
    Var x = add_real(&model, 0, 1), y = add_real(&model, 0, 1), same = model_add_boolean(&model);
    VEC_PUSH(model.equalities, (Equality){lit_of(same, true), x, y, 0});
    assert_verdict(&model, 4, (int[]){1, 2, 1}, NULL, "equality");
    assert_verdict(&model, 4, (int[]){1, 2, 0}, (int[]){1, 1, 0}, NULL);
    assert_verdict(&model, 4, (int[]){2, 2, 1}, (int[]){1, 1, 1}, NULL);
    assert_verdict(&model, 4, (int[]){2, 2, 1}, (int[]){1, 2, 1}, "limit, equality");
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ratios_share_one_scale),
        cmocka_unit_test(huge_ratios_have_close_doubles),
        cmocka_unit_test(reached_beats_approached_at_one_value),
        cmocka_unit_test(copies_and_messages_keep_scale_and_limit),
        cmocka_unit_test(rows_and_bounds_hold_in_rationals),
        cmocka_unit_test(a_tiny_real_is_not_zero),
        cmocka_unit_test(atoms_must_hold_on_the_way_to_the_limit),
        cmocka_unit_test(what_is_equal_must_stay_equal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
