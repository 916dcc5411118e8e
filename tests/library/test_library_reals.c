// Reals and rationals, through the library's public header alone.
#include "support/testing.h"

#include "coppice/coppice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SOLVER ((coppice_solver *)*state)
#define VARS(...) ((const coppice_var[]){__VA_ARGS__})
#define TEXTS(...) ((const char *const[]){__VA_ARGS__})
#define assert_ok(call) assert_string_equal((call) ? coppice_message(SOLVER) : "", "")
#define assert_refused(call, words)                                                                \
    assert_true((call) == COPPICE_ERROR_USAGE && strstr(coppice_message(SOLVER), words))

static int create(void **state) {
    *state = coppice_create();
    return *state == NULL || coppice_require_exact(SOLVER);
}

static int destroy(void **state) {
    coppice_destroy(SOLVER);
    return 0;
}

static coppice_var add(void **state, const char *name, coppice_var_kind kind, double lower,
                       double upper) {
    coppice_var var = COPPICE_NONE;
    assert_ok(coppice_add_variable(SOLVER, name, kind, lower, upper, &var));
    return var;
}

static coppice_var real(void **state, const char *name) {
    return add(state, name, COPPICE_REAL, -INFINITY, INFINITY);
}

static void maximize(void **state, coppice_var var) {
    assert_ok(coppice_set_objective(SOLVER, COPPICE_MAXIMIZE, 1, &var, (double[]){1}, 0));
}

static void assert_optimum(void **state, const char *optimum, bool approached) {
    assert_ok(coppice_solve(SOLVER));
    assert_string_equal(coppice_status_name(coppice_result_of(SOLVER)->status), "optimal");
    assert_string_equal(coppice_result_of(SOLVER)->objective_text, optimum);
    assert_int_equal(coppice_is_approached(SOLVER, 0), approached);
}

static void assert_value(void **state, coppice_var var, const char *expected) {
    const char *text = "";
    assert_ok(coppice_value_text(SOLVER, var, &text));
    assert_string_equal(text, expected);
}

static void numbers_are_what_they_spell(void **state) {
    static const char *const cases[][2] = {
        {"0.1", "1/10"},
        {"-14/4", "-7/2"},
        {"+.5E1", "5"},
        {"2.", "2"},
        {"-0", "0"},
        {"25e-21", "1/40000000000000000000"},
        {"1e20", "100000000000000000000"},
    };
    coppice_var x = real(state, "x");
    maximize(state, x);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_ok(coppice_set_exact_bounds(SOLVER, x, NULL, cases[i][0]));
        assert_optimum(state, cases[i][1], false);
        assert_value(state, x, cases[i][1]);
    }
    assert_ok(coppice_set_bounds(SOLVER, 1, &x, NULL, (double[]){INFINITY}));
    assert_ok(coppice_solve(SOLVER));
    assert_int_equal(coppice_result_of(SOLVER)->status, COPPICE_UNBOUNDED);
}

static void each_relation_binds_reals_and_integers(void **state) {
    coppice_var x = real(state, "x"), n = add(state, "n", COPPICE_INTEGER, -9, 9);
    assert_ok(coppice_add_exact_row(SOLVER, NULL, 1, &n, TEXTS("1/3"), COPPICE_BELOW, "1"));
    assert_ok(coppice_add_exact_row(SOLVER, NULL, 3, VARS(n, x, n), TEXTS("0.25", "-3", "1/4"),
                                    COPPICE_AT_LEAST, "0"));
    maximize(state, x);
    assert_optimum(state, "1/3", false);
    assert_ok(coppice_add_exact_row(SOLVER, NULL, 1, &x, TEXTS("-1"), COPPICE_ABOVE, "-1/3"));
    assert_optimum(state, "1/3", true);
    assert_true(coppice_result_of(SOLVER)->values[x] < 1.0 / 3);
    assert_ok(coppice_add_exact_row(SOLVER, NULL, 1, &x, TEXTS("7"), COPPICE_AT_MOST, "2"));
    assert_optimum(state, "2/7", false);
    assert_ok(
        coppice_add_exact_row(SOLVER, NULL, 2, VARS(x, n), TEXTS("1", "1/9"), COPPICE_EQUAL, "0"));
    assert_optimum(state, "0", false);
}

static void indicators_and_objectives_take_reals(void **state) {
    coppice_var x = add(state, "x", COPPICE_REAL, 0, 5), y = add(state, "y", COPPICE_REAL, 0, 5);
    coppice_var on = add(state, "on", COPPICE_INTEGER, 0, 1);
    assert_ok(coppice_add_indicator(SOLVER, NULL, on, true, 2, VARS(x, y), (double[]){3, 7}, 0, 2));
    assert_ok(coppice_add_exact_indicator(SOLVER, NULL, on, false, 2, VARS(x, y), TEXTS("1", "1"),
                                          COPPICE_BELOW, "0.6"));
    assert_ok(coppice_set_exact_objective(SOLVER, COPPICE_MAXIMIZE, 2, VARS(x, y),
                                          TEXTS("1/2", "0.1"), "1/7"));
    assert_int_equal(coppice_summarize(SOLVER)->variables, 4);
    assert_optimum(state, "10/21", false);
    assert_value(state, x, "2/3");
    assert_ok(coppice_set_bounds(SOLVER, 1, &on, NULL, (double[]){0}));
    assert_optimum(state, "31/70", true);
}

// The greatest x with f(x) > f(y) and x <= y <= 1/2.
static void add_calls(void **state) {
    coppice_var x = real(state, "x"), y = real(state, "y");
    coppice_var fx = real(state, "fx"), fy = real(state, "fy");
    assert_ok(coppice_add_function(SOLVER, "f", 1));
    assert_ok(coppice_add_atom(SOLVER, "f", fx, 1, &(coppice_argument){x, 0}));
    assert_ok(coppice_add_atom(SOLVER, "f", fy, 1, &(coppice_argument){y, 0}));
    assert_ok(coppice_add_exact_row(SOLVER, "falls", 2, VARS(fx, fy), TEXTS("1", "-1"),
                                    COPPICE_ABOVE, "0"));
    assert_ok(coppice_add_row(SOLVER, "order", 2, VARS(x, y), (double[]){1, -1}, -INFINITY, 0));
    assert_ok(coppice_set_exact_bounds(SOLVER, y, NULL, "1/2"));
    maximize(state, x);
}

static void functions_take_reals_also_through_a_file(void **state) {
    add_calls(state);
    assert_optimum(state, "1/2", true);
    char path[] = "/tmp/coppice-reals-XXXXXX";
    close(mkstemp(path));
    assert_ok(coppice_write_model(SOLVER, path, "cop"));
    assert_ok(coppice_read(SOLVER, path));
    unlink(path);
    int kinds[4];
    assert_ok(coppice_get_variables(SOLVER, kinds, NULL, NULL, NULL));
    assert_int_equal(kinds[3], COPPICE_REAL);
    assert_ok(coppice_set_option(SOLVER, "grid", "false"));
    assert_optimum(state, "1/2", true);
    assert_ok(coppice_set_exact_bounds(SOLVER, 0, "0.5", NULL));
    assert_ok(coppice_explain(SOLVER));
    const coppice_explanation *why = coppice_explanation_of(SOLVER);
    int named = 0;
    for (int i = 0; i < why->size; i++)
        named += strcmp(why->members[i].name, "falls") == 0;
    assert_true(why->status == COPPICE_INFEASIBLE && named == 1);
}

static void a_start_of_doubles_stands_for_fractions(void **state) {
    coppice_var x = real(state, "x"), y = real(state, "y");
    assert_ok(coppice_add_exact_row(SOLVER, NULL, 2, VARS(x, y), TEXTS("3", "1"), COPPICE_EQUAL,
                                    "1.1234567"));
    assert_int_equal(coppice_set_start(SOLVER, (double[]){0.3333, 0.1234567}), COPPICE_ERROR_INPUT);
    assert_ok(coppice_set_start(SOLVER, (double[]){1.0 / 3, 0.1234567}));
    assert_optimum(state, "0", false);
    assert_value(state, x, "1/3");
    assert_value(state, y, "1234567/10000000");
}

static void a_model_that_grows_is_solved_again(void **state) {
    coppice_var last = add(state, NULL, COPPICE_REAL, 1, 1);
    for (int i = 0; i < 4; i++) {
        coppice_var next = real(state, NULL);
        assert_ok(coppice_add_exact_row(SOLVER, NULL, 2, VARS(last, next), TEXTS("2/3", "-1"),
                                        COPPICE_EQUAL, "0"));
        assert_optimum(state, "0", false);
        last = next;
    }
    assert_value(state, last, "16/81");
}

static void bad_calls_are_refused_and_change_nothing(void **state) {
    add_calls(state);
    coppice_var x = 0, fx = 2, n = add(state, "n", COPPICE_INTEGER, 0, 1);
    int constraints = coppice_summarize(SOLVER)->constraints;
    static const char *const bad[] = {"",   "-",   ".",    "1/0", "1/",  "/2",     "1/-2", "1/2/3",
                                      "1e", "inf", "0x10", " 1",  "1,5", "1e4001", "--1"};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++) {
        assert_refused(coppice_set_exact_bounds(SOLVER, x, "7", bad[i]), "expected a number");
        assert_refused(coppice_add_exact_row(SOLVER, NULL, 1, &x, &bad[i], COPPICE_EQUAL, "1"),
                       "expected a number");
    }
    assert_refused(coppice_set_exact_objective(SOLVER, COPPICE_MINIMIZE, 0, NULL, NULL, NULL),
                   "NULL");
    assert_refused(coppice_add_exact_row(SOLVER, NULL, 0, NULL, NULL, 5, "1"), "relation");
    assert_refused(coppice_set_exact_bounds(SOLVER, n, "0", NULL), "only a real");
    assert_refused(coppice_add_atom(SOLVER, "f", n, 1, &(coppice_argument){x, 0}), "results");
    assert_refused(coppice_add_atom(SOLVER, "f", fx, 1, &(coppice_argument){n, 0}), "argument");
    assert_refused(coppice_add_atom(SOLVER, "f", fx, 1, &(coppice_argument){x, 1}), "offset");
    assert_refused(coppice_set_kinds(SOLVER, 1, &x, (int[]){COPPICE_INTEGER}), "argument");
    assert_refused(coppice_set_kinds(SOLVER, 1, &fx, (int[]){COPPICE_INTEGER}), "exact row");
    assert_int_equal(coppice_summarize(SOLVER)->constraints, constraints);
    assert_int_equal(coppice_summarize(SOLVER)->atoms, 2);
    assert_optimum(state, "1/2", true);

    coppice_destroy(SOLVER);
    *state = coppice_create();
    assert_refused(coppice_add_variable(SOLVER, NULL, COPPICE_REAL, 0, 1, NULL), "exact");
    assert_refused(coppice_add_exact_row(SOLVER, NULL, 0, NULL, NULL, COPPICE_EQUAL, "0"), "exact");
}

#define WITH_SOLVER(test) cmocka_unit_test_setup_teardown(test, create, destroy)

int main(void) {
    const struct CMUnitTest tests[] = {
        WITH_SOLVER(numbers_are_what_they_spell),
        WITH_SOLVER(each_relation_binds_reals_and_integers),
        WITH_SOLVER(indicators_and_objectives_take_reals),
        WITH_SOLVER(functions_take_reals_also_through_a_file),
        WITH_SOLVER(a_start_of_doubles_stands_for_fractions),
        WITH_SOLVER(a_model_that_grows_is_solved_again),
        WITH_SOLVER(bad_calls_are_refused_and_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
