// Building whole models, changing them, reading them back and asking about them, through the public
// header alone.
#include "support/solver_fixture.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define INTS(...) ((const int[]){__VA_ARGS__})
#define REALS(...) ((const double[]){__VA_ARGS__})
#define NAMES(...) ((const char *const[]){__VA_ARGS__})

static void assert_reals(const double *found, const double *expected, int count) {
    assert_non_null(found);
    for (int i = 0; found && i < count; i++)
        if (found[i] != expected[i] && !(fabs(found[i] - expected[i]) < 1e-7))
            fail_msg("entry %d is %g, not %g", i, found[i], expected[i]);
}

static const coppice_result *assert_optimum(void **state, double optimum) {
    assert_ok(coppice_solve(SOLVER));
    const coppice_result *result = coppice_result_of(SOLVER);
    assert_string_equal(coppice_status_name(result->status), "optimal");
    assert_reals(&result->objective, &optimum, 1);
    return result;
}

// max 3 x + 5 y, with x <= 4, 2 y <= 12 and 3 x + 2 y <= 18. The optimum is 36, at (2, 6).
static void build_textbook_lp(void **state) {
    assert_ok(coppice_set_sense(SOLVER, COPPICE_MAXIMIZE, 0));
    assert_ok(coppice_add_variables(SOLVER, 2, NAMES("x", "y"), NULL, NULL, NULL, REALS(3, 5)));
    assert_ok(coppice_add_rows(SOLVER, 3, NAMES("a", NULL, "c"), INTS(0, 1, 2, 4), INTS(0, 1, 0, 1),
                               REALS(1, 2, 3, 2), NULL, REALS(4, 12, 18)));
}

static void a_matrix_goes_in_by_rows_or_columns_and_comes_back(void **state) {
    assert_ok(coppice_add_variables(SOLVER, 3, NULL, INTS(0, 1, 3), REALS(-1e30, 1, 2),
                                    REALS(4, 5, 6), REALS(7, 8, 9)));
    assert_ok(coppice_add_rows(SOLVER, 2, NULL, INTS(1, 5, 7), INTS(9, 2, 0, 2, 1, 0, 1),
                               REALS(9, 1, 2, 3, 0, 5, 6), REALS(0, 1), NULL));
    assert_ok(coppice_add_rows_by_column(SOLVER, 2, NAMES("r", "r"), INTS(0, 2, 5, 6),
                                         INTS(1, 0, 0, 1, 0, 0), REALS(5, 2, 1, 6, -1, 4), NULL,
                                         REALS(2, 3)));
    const coppice_model_summary *summary = coppice_summarize(SOLVER);
    assert_true(summary->rows == 4 && summary->row_nonzeros == 8);
    int starts[5], vars[8], kinds[3], row;
    double coefs[8], lower[4], upper[4], costs[3];
    assert_ok(coppice_get_rows(SOLVER, starts, vars, coefs, lower, upper));
    assert_memory_equal(starts, INTS(0, 2, 4, 6, 8), sizeof starts);
    assert_memory_equal(vars, INTS(0, 2, 0, 1, 0, 2, 0, 1), sizeof vars);
    assert_reals(coefs, REALS(2, 4, 5, 6, 2, 4, 5, 6), 8);
    assert_reals(lower, REALS(0, 1, -INFINITY, -INFINITY), 4);
    assert_reals(upper, REALS(INFINITY, INFINITY, 2, 3), 4);
    assert_ok(coppice_get_variables(SOLVER, kinds, lower, upper, costs));
    assert_memory_equal(kinds, INTS(0, 1, 3), sizeof kinds);
    assert_reals(lower, REALS(-INFINITY, 1, 2), 3);
    assert_reals(costs, REALS(7, 8, 9), 3);
    assert_ok(coppice_find_row(SOLVER, "r", &row));
    assert_int_equal(row, 2);
    assert_string_equal(coppice_row_name(SOLVER, 0), "");
    assert_null(coppice_row_name(SOLVER, 4));
}

static void invented_names_avoid_those_that_are_taken(void **state) {
    assert_ok(coppice_add_variables(SOLVER, 3, NAMES("_x2", NULL, NULL), NULL, NULL, NULL, NULL));
    assert_ok(coppice_add_variables(SOLVER, 8, NULL, NULL, NULL, NULL, NULL));
    assert_string_equal(coppice_variable_name(SOLVER, 1), "_x1");
    assert_string_equal(coppice_variable_name(SOLVER, 2), "_x2_1");
    assert_string_equal(coppice_variable_name(SOLVER, 10), "_x10");
    assert_refused(coppice_add_variable(SOLVER, "_x7", COPPICE_INTEGER, 0, 1, NULL), "already");
}

static void a_call_that_fails_changes_nothing(void **state) {
    build_textbook_lp(state);
    assert_optimum(state, 36);
    assert_refused(coppice_add_variables(SOLVER, 3, NAMES("u", "v", "u"), NULL, NULL, NULL, NULL),
                   "variable 4: there is a variable named 'u'");
    assert_refused(coppice_add_variables(SOLVER, 1, NULL, INTS(4), NULL, NULL, NULL), "kind");
    assert_refused(coppice_add_variables(SOLVER, -1, NULL, NULL, NULL, NULL, NULL), "count");
    assert_refused(coppice_add_rows(SOLVER, 2, NULL, INTS(0, 1, 2), INTS(0, 2), REALS(1, 1), NULL,
                                    REALS(0, 0)),
                   "row 4: there is no variable 2");
    assert_refused(coppice_add_rows(SOLVER, 1, NULL, INTS(0, 1), INTS(0), REALS(NAN), NULL, NULL),
                   "coefficient");
    assert_refused(coppice_add_rows(SOLVER, 1, NULL, INTS(1, 0), NULL, NULL, NULL, NULL), "fall");
    assert_refused(
        coppice_add_rows_by_column(SOLVER, 1, NULL, INTS(0, 1, 1), INTS(1), REALS(1), NULL, NULL),
        "row 1 of 1");
    assert_refused(coppice_set_bounds(SOLVER, 2, NULL, NULL, REALS(0, NAN)), "variable 1");
    assert_refused(coppice_set_costs(SOLVER, 3, NULL, REALS(0, 0, 0)), "no variable 2");
    assert_refused(coppice_set_sides(SOLVER, 2, INTS(2, 3), NULL, REALS(0, 0)), "no row 3");
    assert_refused(coppice_add_sos(SOLVER, NULL, 2, 2, INTS(0, 1), REALS(1, 1)), "no order");
    assert_refused(coppice_add_sos(SOLVER, NULL, 1, 2, INTS(1, 1), NULL), "twice");
    assert_int_equal(coppice_result_of(SOLVER)->status, COPPICE_OPTIMAL);
    assert_int_equal(coppice_summarize(SOLVER)->constraints, 3);
    assert_ok(coppice_add_variables(SOLVER, 2, NAMES("v", "u"), NULL, NULL, NULL, NULL));
    assert_optimum(state, 36);
}

static void bounds_sides_costs_and_kinds_change(void **state) {
    build_textbook_lp(state);
    assert_ok(coppice_set_sides(SOLVER, 1, INTS(2), NULL, REALS(19)));
    assert_optimum(state, 37);
    assert_ok(coppice_set_kinds(SOLVER, 1, NULL, INTS(COPPICE_INTEGER)));
    assert_null(coppice_result_of(SOLVER)->values);
    assert_optimum(state, 36);
    assert_ok(coppice_set_costs(SOLVER, 1, INTS(1), REALS(1)));
    assert_optimum(state, 15.5);
    assert_ok(coppice_set_bounds(SOLVER, 2, NULL, REALS(1, 2), NULL));
    assert_ok(coppice_set_sense(SOLVER, COPPICE_MINIMIZE, 10));
    assert_optimum(state, 15);
}

static void a_variable_stays_fit_for_its_indicators_and_atoms(void **state) {
    assert_ok(coppice_add_variables(SOLVER, 2, NULL, INTS(1, 1), NULL, REALS(1, 9), NULL));
    assert_ok(coppice_add_indicator(SOLVER, NULL, 0, false, 1, INTS(1), REALS(1), 3, 3));
    assert_ok(coppice_add_function(SOLVER, "f", 1));
    assert_ok(coppice_add_atom(SOLVER, "f", 1, 1, &(coppice_argument){COPPICE_NONE, 2}));
    assert_refused(coppice_set_bounds(SOLVER, 1, NULL, NULL, REALS(2)), "must stay 0-1");
    assert_refused(coppice_set_kinds(SOLVER, 1, INTS(1), INTS(0)), "atoms take integer");
    coppice_var condition;
    bool value;
    assert_true(coppice_row_condition(SOLVER, 0, &condition, &value) && condition == 0 && !value);
}

static void sets_and_semi_continuous_variables_are_stated(void **state) {
    build_textbook_lp(state);
    assert_ok(coppice_add_sos(SOLVER, "either", 1, 2, INTS(0, 1), REALS(2, 1)));
    assert_optimum(state, 30);
    assert_ok(coppice_set_kinds(SOLVER, 1, INTS(1), INTS(COPPICE_SEMICONTINUOUS)));
    assert_ok(coppice_set_bounds(SOLVER, 1, INTS(1), REALS(7), NULL));
    assert_optimum(state, 12);
    const char *name;
    int type, size;
    const coppice_var *vars;
    const double *weights;
    assert_ok(coppice_get_sos(SOLVER, 0, &name, &type, &size, &vars, &weights));
    assert_true(strcmp(name, "either") == 0 && type == 1 && size == 2 && vars[0] == 1);
    assert_reals(weights, REALS(1, 2), 2);
}

static void duals_have_the_usual_signs_in_either_sense(void **state) {
    build_textbook_lp(state);
    assert_refused(coppice_find_duals(SOLVER), "no solution");
    const coppice_result *result = assert_optimum(state, 36);
    assert_null(result->duals);
    assert_ok(coppice_find_duals(SOLVER));
    assert_reals(result->duals, REALS(0, 1.5, 1), 3);
    assert_reals(result->activities, REALS(2, 12, 18), 3);
    assert_ok(coppice_set_objective(SOLVER, COPPICE_MINIMIZE, 2, INTS(0, 1), REALS(2, -5), 0));
    assert_ok(coppice_set_option(SOLVER, "duals", "true"));
    assert_optimum(state, -30);
    assert_reals(result->duals, REALS(0, -2.5, 0), 3);
    assert_reals(result->reduced_costs, REALS(2, 0), 2);
}

static void duals_need_a_solution_that_is_optimal_for_its_integers(void **state) {
    build_textbook_lp(state);
    assert_ok(coppice_set_start(SOLVER, REALS(1, 1)));
    assert_ok(coppice_set_option(SOLVER, "time_limit", "0"));
    assert_ok(coppice_solve(SOLVER));
    double activities[3];
    assert_ok(coppice_get_activities(SOLVER, activities));
    assert_reals(activities, REALS(1, 2, 5), 3);
    assert_int_equal(coppice_find_duals(SOLVER), COPPICE_ERROR_STOPPED);
    assert_ok(coppice_set_option(SOLVER, "time_limit", "inf"));
    assert_refused(coppice_find_duals(SOLVER), "not optimal");
}

static void note_first(void *first, double objective, const double *values) {
    (void)values;
    *(double *)first = isnan(*(double *)first) ? objective : *(double *)first;
}

static void a_suggested_start_is_completed(void **state) {
    build_textbook_lp(state);
    double first = NAN;
    coppice_on_incumbent(SOLVER, note_first, &first);
    assert_ok(coppice_suggest_start(SOLVER, 2, NULL, REALS(4, NAN)));
    assert_optimum(state, 36);
    assert_reals(&first, REALS(27), 1);
    assert_refused(coppice_suggest_start(SOLVER, 1, INTS(2), REALS(0)), "no variable 2");
}

static void the_best_few_solutions_are_listed(void **state) {
    build_textbook_lp(state);
    assert_ok(coppice_set_kinds(SOLVER, 2, NULL, INTS(1, 1)));
    assert_ok(coppice_set_option(SOLVER, "solutions", "4"));
    assert_ok(coppice_set_option(SOLVER, "prove_solutions", "true"));
    const coppice_result *result = assert_optimum(state, 36);
    assert_true(result->solutions == 4 && result->solutions_proved);
    double objectives[5];
    const double *values = NULL;
    for (int i = 0; i < 5; i++)
        assert_int_equal(coppice_solution_at(SOLVER, i, &objectives[i], &values), i < 4);
    assert_reals(objectives, REALS(36, 33, 31, 30), 4);
    assert_reals(values, REALS(0, 6), 2);
}

// a = f(x + 1) and b = f(y), where y = x + 1 and a < b.
static void a_conflict_with_a_function_is_explained_written_and_read(void **state) {
    assert_ok(coppice_add_variables(SOLVER, 4, NAMES("x", "y", "a", "b b"), INTS(1, 1, 1, 1), NULL,
                                    NULL, NULL));
    assert_ok(coppice_add_rows(SOLVER, 3, NAMES("next", "idle", "less"), INTS(0, 2, 3, 5),
                               INTS(0, 1, 0, 2, 3), REALS(-1, 1, 1, 1, -1), REALS(1, 0, -INFINITY),
                               REALS(1, 9, -1)));
    assert_ok(coppice_add_function(SOLVER, "f", 1));
    assert_ok(coppice_add_atom(SOLVER, "f", 2, 1, &(coppice_argument){0, 1}));
    assert_ok(coppice_explain(SOLVER));
    const coppice_explanation *explanation = coppice_explanation_of(SOLVER);
    assert_true(explanation->status == COPPICE_FEASIBLE && explanation->size == 0);
    assert_refused(coppice_write_explanation(SOLVER, "-", "lp"), "no conflict");
    assert_ok(coppice_add_atom(SOLVER, "f", 3, 1, &(coppice_argument){1, 0}));
    assert_int_equal(explanation->status, COPPICE_UNKNOWN);
    assert_ok(coppice_explain(SOLVER));
    const char *const texts[] = {"-x + y = 1", "a - b b <= -1", "a = f(x + 1)", "b b = f(y)"};
    assert_true(explanation->irreducible && explanation->size == 4);
    for (int i = 0; i < 4; i++)
        assert_string_equal(explanation->members[i].text, texts[i]);
    assert_string_equal(explanation->members[1].name, "less");
    assert_true(explanation->members[1].index == 2 &&
                explanation->members[2].kind == COPPICE_MEMBER_ATOM);

    char path[] = "/tmp/coppice-conflict-XXXXXX";
    close(mkstemp(path));
    assert_ok(coppice_write_explanation(SOLVER, path, "cop"));
    assert_ok(coppice_read(SOLVER, path));
    unlink(path);
    assert_ok(coppice_solve(SOLVER));
    assert_int_equal(coppice_result_of(SOLVER)->status, COPPICE_INFEASIBLE);
    const char *name;
    int arity;
    coppice_atom atom;
    assert_ok(coppice_get_function(SOLVER, 0, &name, &arity));
    assert_ok(coppice_get_atom(SOLVER, 0, &atom));
    assert_true(strcmp(name, "f") == 0 && arity == 1 && atom.arguments[0].offset == 1);
    assert_refused(coppice_add_atom(SOLVER, "f", 0, 0, NULL), "takes 1 arguments");
}

static void an_atom_in_a_file_must_fit_its_theory(void **state) {
    const char *text = "coppice 1\ninteger x 0 1 0\natom schedule.task x - 1\nend\n";
    assert_int_equal(coppice_read_bytes(SOLVER, NULL, text, strlen(text)), COPPICE_ERROR_INPUT);
    assert_non_null(strstr(coppice_message(SOLVER), "number of arguments"));
    assert_int_equal(coppice_summarize(SOLVER)->variables, 0);
}

int main(void) {
#define TEST(name) cmocka_unit_test_setup_teardown(name, create, destroy)
    const struct CMUnitTest tests[] = {
        TEST(a_matrix_goes_in_by_rows_or_columns_and_comes_back),
        TEST(invented_names_avoid_those_that_are_taken),
        TEST(a_call_that_fails_changes_nothing),
        TEST(bounds_sides_costs_and_kinds_change),
        TEST(a_variable_stays_fit_for_its_indicators_and_atoms),
        TEST(sets_and_semi_continuous_variables_are_stated),
        TEST(duals_have_the_usual_signs_in_either_sense),
        TEST(duals_need_a_solution_that_is_optimal_for_its_integers),
        TEST(a_suggested_start_is_completed),
        TEST(the_best_few_solutions_are_listed),
        TEST(a_conflict_with_a_function_is_explained_written_and_read),
        TEST(an_atom_in_a_file_must_fit_its_theory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
