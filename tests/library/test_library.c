// The library, through its public header alone.
#include "support/solver_fixture.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXAMPLES COPPICE_SOURCE_DIR "/docs/examples/"
#define VARS(...) ((const coppice_var[]){__VA_ARGS__})
#define COEFS(...) ((const double[]){__VA_ARGS__})

static coppice_var integer(void **state, const char *name, double lower, double upper) {
    coppice_var var = COPPICE_NONE;
    assert_ok(coppice_add_variable(SOLVER, name, COPPICE_INTEGER, lower, upper, &var));
    return var;
}

static const coppice_result *assert_optimum(void **state, double optimum) {
    assert_ok(coppice_solve(SOLVER));
    const coppice_result *result = coppice_result_of(SOLVER);
    assert_string_equal(coppice_status_name(result->status), "optimal");
    assert_float_equal(result->objective, optimum, 1e-4);
    assert_float_equal(result->bound, optimum, 1e-3);
    return result;
}

static void a_model_is_built_solved_changed_and_solved_again(void **state) {
    coppice_var x = integer(state, "x", 0, INFINITY), on = integer(state, NULL, 0, 1), y, found;
    assert_ok(coppice_add_variable(SOLVER, "y", COPPICE_CONTINUOUS, 0, 1e30, &y));
    assert_ok(coppice_add_row(SOLVER, "sum", 3, VARS(x, y, x), COEFS(1, 1, 1), -INFINITY, 7.5));
    assert_ok(coppice_add_indicator(SOLVER, NULL, on, false, 1, &x, COEFS(1), -INFINITY, 1));
    assert_ok(
        coppice_set_objective(SOLVER, COPPICE_MAXIMIZE, 3, VARS(x, y, on), COEFS(5, 1, -2), 10));
    assert_float_equal(assert_optimum(state, 24.5)->values[y], 1.5, 1e-6);

    assert_ok(coppice_add_row(SOLVER, NULL, 1, &on, COEFS(1), 0, 0));
    assert_null(coppice_result_of(SOLVER)->values);
    assert_optimum(state, 20.5);
    assert_ok(coppice_find_variable(SOLVER, "y", &found));
    assert_int_equal(found, y);

    assert_ok(coppice_add_row(SOLVER, NULL, 1, &x, COEFS(1), 2, INFINITY));
    assert_ok(coppice_solve(SOLVER));
    assert_int_equal(coppice_result_of(SOLVER)->status, COPPICE_INFEASIBLE);
}

// f(x) >= f(y + 1) + 1 forbids x = y + 1, which would be the cheapest.
static void calls_of_a_function_agree(void **state) {
    coppice_var x = integer(state, "x", 0, 9), y = integer(state, "y", 0, 9);
    coppice_var fx = integer(state, "fx", 0, 9), fy = integer(state, "fy", 0, 9);
    assert_ok(coppice_add_function(SOLVER, "f", 1));
    assert_ok(coppice_add_atom(SOLVER, "f", fx, 1, &(coppice_argument){x, 0}));
    assert_ok(coppice_add_atom(SOLVER, "f", fy, 1, &(coppice_argument){y, 1}));
    assert_ok(coppice_add_row(SOLVER, NULL, 2, VARS(fx, fy), COEFS(1, -1), 1, INFINITY));
    assert_ok(coppice_add_row(SOLVER, NULL, 2, VARS(x, y), COEFS(1, -1), 1, INFINITY));
    assert_ok(coppice_set_objective(SOLVER, COPPICE_MINIMIZE, 1, &x, COEFS(1), 0));
    assert_optimum(state, 2);
    assert_ok(coppice_require_exact(SOLVER));
    assert_optimum(state, 2);
}

static void exact_results_have_every_digit(void **state) {
    assert_ok(coppice_require_exact(SOLVER));
    coppice_var x = integer(state, "x", 0, 1e15 + 1);
    assert_ok(coppice_set_objective(SOLVER, COPPICE_MAXIMIZE, 1, &x, COEFS(1001), 0));
    assert_ok(coppice_solve(SOLVER));
    assert_string_equal(coppice_result_of(SOLVER)->objective_text, "1001000000000001001");
    const char *text = NULL;
    assert_ok(coppice_value_text(SOLVER, x, &text));
    assert_string_equal(text, "1000000000000001");
    assert_refused(coppice_add_row(SOLVER, NULL, 1, &x, COEFS(0.5), 0, 1), "0.5");
}

// The atom (lucky x) forbids the multiples of 4.
static bool judge_luck(void *unused, coppice_engine *engine) {
    (void)unused;
    for (int i = 0; i < coppice_atom_count(engine); i++) {
        coppice_var x = coppice_atom_at(engine, i).arguments[0].var;
        int64_t value = coppice_value(engine, x);
        if (value % 4 == 0) {
            coppice_lit sides[] = {coppice_at_most(engine, x, COPPICE_NONE, value - 1),
                                   coppice_at_least(engine, x, COPPICE_NONE, value + 1)};
            coppice_learn_clause(engine, 2, sides);
            return false;
        }
    }
    coppice_write(engine, "luck", 7);
    return true;
}

static const coppice_symbol lucky = {"lucky", 1, true};
static const coppice_theory luck = {.abi = COPPICE_THEORY_ABI,
                                    .name = "luck",
                                    .symbols = &lucky,
                                    .symbol_count = 1,
                                    .judge = judge_luck};

static void an_added_theory_judges_its_atoms(void **state) {
    coppice_var x = integer(state, "x", 0, 12);
    assert_ok(coppice_add_theory(SOLVER, &luck));
    assert_ok(coppice_add_atom(SOLVER, "lucky", COPPICE_NONE, 1, &(coppice_argument){x, 0}));
    assert_ok(coppice_set_objective(SOLVER, COPPICE_MAXIMIZE, 1, &x, COEFS(1), 0));
    assert_optimum(state, 11);
    const char *name = NULL;
    int64_t value = 0;
    assert_true(coppice_extra_at(SOLVER, 0, &name, &value));
    assert_string_equal(name, "luck");
    assert_int_equal(value, 7);

    coppice_theory future = luck;
    future.abi++;
    assert_int_equal(coppice_add_theory(SOLVER, &future), COPPICE_ERROR_THEORY);
    assert_refused(coppice_add_theory(SOLVER, &luck), "already");
}

static void append(void *buffer, const char *text, size_t size) {
    strncat(buffer, text, size);
}

static void a_script_answers_through_a_callback(void **state) {
    const char *script = "(declare-const x Int)(assert (lucky x))(assert (<= x 8))(maximize "
                         "x)(check-sat)(get-value (x))";
    char responses[4096] = "";
    coppice_on_response(SOLVER, append, responses);
    assert_ok(coppice_add_theory(SOLVER, &luck));
    assert_ok(coppice_read_bytes(SOLVER, NULL, script, strlen(script)));
    assert_true(coppice_has_script(SOLVER));
    assert_optimum(state, 7);
    assert_string_equal(responses, "sat\n((x 7))\n");
    assert_refused(coppice_solve(SOLVER), "already");

    assert_ok(coppice_read_bytes(SOLVER, "bad.smt2", "(assert y)", 10));
    assert_int_equal(coppice_solve(SOLVER), COPPICE_ERROR_SCRIPT);
}

static void bad_calls_are_refused_and_change_nothing(void **state) {
    coppice_var x = integer(state, "x", 0, 5), y;
    assert_ok(coppice_add_variable(SOLVER, "y", COPPICE_CONTINUOUS, 0, 1, &y));
    assert_ok(coppice_add_function(SOLVER, "f", 1));
    assert_refused(coppice_add_variable(SOLVER, "x", COPPICE_INTEGER, 0, 1, NULL), "already");
    assert_refused(coppice_add_variable(SOLVER, "a\nb", COPPICE_INTEGER, 0, 1, NULL), "control");
    assert_refused(coppice_add_variable(SOLVER, "z", COPPICE_INTEGER, NAN, 1, NULL), "bound");
    assert_refused(coppice_add_row(SOLVER, NULL, 2, VARS(x, 9), COEFS(1, 1), 0, 1), "variable 9");
    assert_refused(coppice_add_row(SOLVER, NULL, 1, &x, COEFS(INFINITY), 0, 1), "coefficient");
    assert_refused(coppice_add_indicator(SOLVER, NULL, x, true, 0, NULL, NULL, 0, 1), "0-1");
    assert_refused(coppice_add_atom(SOLVER, "g", x, 0, NULL), "'g'");
    assert_refused(coppice_add_atom(SOLVER, "f", x, 0, NULL), "takes 1");
    assert_refused(coppice_add_atom(SOLVER, "f", x, 1, &(coppice_argument){y, 0}), "integer");
    assert_refused(coppice_require_exact(SOLVER), "'y'");
    assert_refused(coppice_set_option(SOLVER, "gap", "2"), "from 0 to 1");
    assert_refused(coppice_serve(SOLVER), "leader");
    const coppice_model_summary *model = coppice_summarize(SOLVER);
    assert_int_equal(model->variables, 2);
    assert_int_equal(model->constraints + model->atoms, 0);
    assert_int_not_equal(coppice_read(SOLVER, EXAMPLES "missing.lp"), COPPICE_OK);
}

// Market split: solutions come at once, and the proof does not. All zero is no solution.
static void add_endless_model(void **state) {
    enum { ROWS = 7, COLUMNS = 60 };
    coppice_var vars[COLUMNS + 1], slacks[ROWS];
    double coefs[COLUMNS + 1];
    unsigned seed = 1;
    for (int j = 0; j < COLUMNS; j++)
        vars[j] = integer(state, NULL, 0, 1);
    for (int i = 0; i < ROWS; i++) {
        for (int j = 0; j < COLUMNS; j++)
            coefs[j] = rand_r(&seed) % 100;
        vars[COLUMNS] = slacks[i] = integer(state, NULL, 0, INFINITY);
        coefs[COLUMNS] = 1;
        assert_ok(coppice_add_row(SOLVER, NULL, COLUMNS + 1, vars, coefs, 1500, 1500));
    }
    assert_ok(coppice_set_objective(SOLVER, COPPICE_MAXIMIZE, ROWS, slacks,
                                    COEFS(-1, -1, -1, -1, -1, -1, -1), 0));
}

typedef struct {
    coppice_solver *solver;
    double incumbent, shown;
    coppice_code change;
} Watch;

static void note_incumbent(void *context, double objective, const double *values) {
    (void)values;
    Watch *watch = context;
    watch->incumbent = objective;
    watch->change = coppice_set_option(watch->solver, "seed", "1");
}

static void stop_at_a_solution(void *context, const coppice_progress *progress) {
    Watch *watch = context;
    if (progress->improved) {
        watch->shown = progress->objective;
        assert_true(progress->source[0] != '\0');
        coppice_interrupt(watch->solver);
    }
}

static void callbacks_watch_and_interrupt(void **state) {
    add_endless_model(state);
    Watch watch = {.solver = SOLVER};
    coppice_on_incumbent(SOLVER, note_incumbent, &watch);
    coppice_on_progress(SOLVER, stop_at_a_solution, &watch);
    assert_ok(coppice_solve(SOLVER));
    const coppice_result *result = coppice_result_of(SOLVER);
    assert_int_equal(result->status, COPPICE_FEASIBLE);
    assert_true(result->objective < 0 && result->objective < result->bound);
    assert_true(watch.incumbent == result->objective && watch.shown == result->objective);
    assert_int_equal(watch.change, COPPICE_ERROR_USAGE);

    double best = result->objective;
    assert_int_equal(coppice_set_start(SOLVER, (double[67]){0}), COPPICE_ERROR_INPUT);
    assert_ok(coppice_set_start(SOLVER, result->values));
    assert_ok(coppice_set_option(SOLVER, "time_limit", "0"));
    assert_ok(coppice_solve(SOLVER));
    assert_true(result->objective >= best);
}

typedef struct {
    const char *path;
    double optimum;
    int right;
} Job;

enum { REPEATS = 10 };

static void *solve_repeatedly(void *context) {
    Job *job = context;
    for (int i = 0; i < REPEATS; i++) {
        coppice_solver *solver = coppice_create();
        job->right += !coppice_read(solver, job->path) && !coppice_solve(solver) &&
                      fabs(coppice_result_of(solver)->objective - job->optimum) < 1e-4;
        coppice_destroy(solver);
    }
    return NULL;
}

static void *solve_endlessly(void *solver) {
    coppice_solve(solver);
    return NULL;
}

static void threads_solve_at_once(void **state) {
    add_endless_model(state);
    Job jobs[] = {{EXAMPLES "workshop.lp", 824, 0}, {EXAMPLES "shifts.smt2", 149, 0}};
    pthread_t threads[2], endless;
    assert_int_equal(pthread_create(&endless, NULL, solve_endlessly, SOLVER), 0);
    for (int i = 0; i < 2; i++)
        assert_int_equal(pthread_create(&threads[i], NULL, solve_repeatedly, &jobs[i]), 0);
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    coppice_interrupt(SOLVER);
    pthread_join(endless, NULL);
    assert_int_equal(jobs[0].right + jobs[1].right, 2 * REPEATS);
    assert_non_null(strstr(coppice_result_of(SOLVER)->reason, "interrupt"));
}

static void running_out_of_memory_is_an_error_code(void **state) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    skip(); // a sanitizer cannot live within a limit on address space
#endif
    pid_t child = fork();
    if (child == 0) {
        static char name[1 << 20];
        memset(name, 'n', sizeof name - 1);
        setrlimit(RLIMIT_AS, &(struct rlimit){400 << 20, 400 << 20});
        coppice_code code = COPPICE_OK;
        for (int i = 0; i < 1000 && !code; i++)
            code = coppice_add_row(SOLVER, name, 0, NULL, NULL, 0, 0);
        bool stays = coppice_solve(SOLVER) == COPPICE_ERROR_MEMORY;
        coppice_destroy(SOLVER);
        _exit(code == COPPICE_ERROR_MEMORY && stays ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);
}

#define WITH_SOLVER(test) cmocka_unit_test_setup_teardown(test, create, destroy)

int main(void) {
    const struct CMUnitTest tests[] = {
        WITH_SOLVER(running_out_of_memory_is_an_error_code),
        WITH_SOLVER(a_model_is_built_solved_changed_and_solved_again),
        WITH_SOLVER(calls_of_a_function_agree),
        WITH_SOLVER(exact_results_have_every_digit),
        WITH_SOLVER(an_added_theory_judges_its_atoms),
        WITH_SOLVER(a_script_answers_through_a_callback),
        WITH_SOLVER(bad_calls_are_refused_and_change_nothing),
        WITH_SOLVER(callbacks_watch_and_interrupt),
        WITH_SOLVER(threads_solve_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
