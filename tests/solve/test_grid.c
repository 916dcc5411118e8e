// Reals on a grid give the answers that they give without one.
#include "support/testing.h"

#include "base/random.h"
#include "model/check.h"
#include "model/narrowing.h"
#include "presolve/grid/grid.h"
#include "solve/solve.h"

#include <unistd.h>

enum { SWITCHES = 6, COUNTER = SWITCHES, FIRST_REAL };

static bool one_in(Random *random, int count) {
    return random_below(random, count) == 0;
}

static Var any_real(Random *random, const Model *model) {
    return random_between(random, FIRST_REAL, model->variables.size - 1);
}

static Lit any_switch(Random *random) {
    return lit_of(random_below(random, SWITCHES), one_in(random, 2));
}

typedef struct {
    bool strict, floats, general, functions;
} Shape;

static void add_comparison(Random *random, Model *model, Shape shape) {
    Var x = any_real(random, model), y = any_real(random, model);
    int64_t unit = random_between(random, 1, 3) * (one_in(random, 2) ? 1 : -1);
    if (shape.floats && x == y)
        return;
    WideTerm terms[3];
    int size = 0;
    if (one_in(random, 6))
        terms[size++] = (WideTerm){COUNTER, {.small = random_between(random, 1, 3)}};
    terms[size++] = (WideTerm){MIN(x, y), {.small = unit}};
    if (x != y)
        terms[size++] = (WideTerm){MAX(x, y), {.small = -unit}};
    if (shape.general && one_in(random, 4))
        terms[size - 1].coef.small *= -2;
    Lit condition = one_in(random, 3) ? NO_LIT : any_switch(random);
    const Num *bound = NUM(random_between(random, -2, 3));
    if (shape.strict && one_in(random, 2)) {
        model_add_strict_row(model, condition, terms, size, bound);
    } else if (condition == NO_LIT && one_in(random, 2)) {
        Term narrow[3];
        for (int i = 0; i < size; i++)
            narrow[i] = (Term){terms[i].var, (double)terms[i].coef.small};
        model_add_row(model, narrow, size, (double)bound->small - 3, (double)bound->small);
    } else {
        model_add_wide_row(model, condition, terms, size, bound, one_in(random, 6));
    }
}

static void add_functions(Random *random, Model *model) {
    int symbol = model_add_symbol(model, SYMBOL_FUNCTION, "f");
    for (int i = 0; i < 3; i++)
        model_add_atom(model, symbol, any_real(random, model),
                       &(Argument){any_real(random, model), 0}, 1);
    Var x = any_real(random, model), y = any_real(random, model);
    if (x != y)
        VEC_PUSH(model->equalities, (Equality){any_switch(random), x, y, 0});
}

static void add_objective(Random *random, Model *model) {
    Variable *variables = model->variables.at;
    int kind = random_below(random, 5);
    if (kind > 0)
        variables[any_real(random, model)].cost += 1;
    if (kind > 1)
        variables[any_real(random, model)].cost -= 1;
    for (int i = 0; kind > 3 && i < 3; i++)
        variables[random_below(random, model->variables.size)].cost +=
            random_between(random, -3, 3);
    model->offset = random_between(random, -2, 2);
}

static Model random_model(Random *random) {
    Shape shape = {!one_in(random, 3), one_in(random, 3), one_in(random, 6), one_in(random, 5)};
    Model model = {.exact = true};
    for (int i = 0; i < SWITCHES; i++)
        model_add_boolean(&model);
    model_add_variable(&model, VAR_INTEGER, -1, 2, NULL);
    for (int i = random_between(random, 1, 6); i > 0; i--)
        model_add_variable(&model, VAR_CONTINUOUS,
                           shape.floats || one_in(random, 5) ? -INFINITY : -1,
                           shape.floats || one_in(random, 5) ? INFINITY : 2, NULL);
    for (int i = random_between(random, 2, 14); i > 0; i--)
        add_comparison(random, &model, shape);
    for (int i = random_below(random, 4); i > 0; i--)
        model_add_clause(&model, (Lit[]){any_switch(random), any_switch(random)}, 2);
    if (shape.functions)
        add_functions(random, &model);
    add_objective(random, &model);
    return model;
}

static Outcome solved(const Model *model, Options options, const SolveHooks *hooks) {
    Outcome outcome;
    Error error = {0};
    if (!solve_model(NULL, model, &options, hooks, &outcome, &error) ||
        (outcome.solution && !check_solution(model, outcome.solution, &error)))
        fail_msg("%s", error.message);
    return outcome;
}

static Options with_grid(bool grid) {
    Options options = options_default();
    options.grid = grid;
    return options;
}

static void assert_same_answer(const Outcome *a, const Outcome *b, int seed) {
    if (a->status != b->status || a->status == STATUS_UNKNOWN || a->status == STATUS_FEASIBLE)
        fail_msg("seed %d: %s (%s) and %s (%s)", seed, status_name(a->status), a->reason,
                 status_name(b->status), b->reason);
    if (a->status == STATUS_OPTIMAL &&
        (solution_compare(a->solution, b->solution) != 0 || a->bound != a->solution->objective))
        fail_msg("seed %d: the optima %g and %g differ", seed, a->solution->objective,
                 b->solution->objective);
}

// A solution of the original has a place on the grid, and comes back no worse than the grid says.
static void check_round_trip(const Model *model, const Grid *grid, const Solution *solution) {
    Error why = {0};
    Solution *entered = grid_enter(grid, solution), *left = grid_leave(grid, entered);
    if (!check_solution(grid_model(grid), entered, &why) || !check_solution(model, left, &why))
        fail_msg("%s", why.message);
    assert_true(left->objective <= grid_objective(grid, entered->objective) + 1e-9);
    solution_free(entered);
    solution_free(left);
}

static void the_answers_are_the_same(void **state) {
    (void)state;
    int placed = 0, approached = 0, statuses[STATUS_UNBOUNDED + 1] = {0};
    int rounds = test_rounds(1500);
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++) {
        Model model = random_model(&(Random){(uint64_t)seed});
        Grid *grid = grid_create(&model);
        Outcome plain = solved(&model, with_grid(false), NULL);
        SolveHooks hooks = {.start = seed % 4 ? NULL : plain.solution};
        Outcome on_grid = solved(&model, with_grid(true), &hooks);
        assert_same_answer(&on_grid, &plain, seed);
        assert_int_equal(stats_tally(&plain.stats, "grid")->calls, 0);
        // A model like a MIP loses its implied integers first, and may have no real left.
        if (!model_looks_like_mip(&model))
            assert_int_equal(stats_tally(&on_grid.stats, "grid")->calls, grid != NULL);
        if (grid && plain.solution)
            check_round_trip(&model, grid, plain.solution);
        placed += grid != NULL;
        statuses[plain.status]++;
        approached += grid && plain.solution && plain.solution->limit;
        grid_free(grid);
        outcome_free(&plain);
        outcome_free(&on_grid);
        model_free(&model);
    }
    if (rounds < 500)
        return;
    assert_true(placed > rounds / 2 && approached > rounds / 100);
    assert_true(statuses[STATUS_INFEASIBLE] > 0 && statuses[STATUS_UNBOUNDED] > 0);
}

// 0 < x1 < ... < xn < 1, which needs every step of the grid. Minimises xn.
static Model strict_chain(int count) {
    Model model = {.exact = true};
    for (Var var = 0; var < count; var++) {
        model_add_variable(&model, VAR_CONTINUOUS, -INFINITY, INFINITY, NULL);
        WideTerm terms[] = {{var - 1, {.small = 1}}, {var, {.small = -1}}};
        model_add_strict_row(&model, NO_LIT, terms + (var == 0), 2 - (var == 0), NUM(0));
    }
    model_add_strict_row(&model, NO_LIT, &(WideTerm){count - 1, {.small = 1}}, 1, NUM(1));
    VEC_LAST(model.variables).cost = 1;
    return model;
}

static void a_chain_of_strict_rows_fits_in_one_unit(void **state) {
    (void)state;
    for (int count = 1; count <= 17; count++) {
        Model model = strict_chain(count);
        Outcome outcome = solved(&model, with_grid(true), NULL);
        assert_int_equal(stats_tally(&outcome.stats, "grid")->successes, count);
        assert_int_equal(outcome.status, STATUS_OPTIMAL);
        assert_true(outcome.solution->limit && num_sign(&outcome.solution->exact_objective) == 0);
        outcome_free(&outcome);
        model_free(&model);
    }
}

static void a_grid_that_would_not_be_narrow_is_declined(void **state) {
    (void)state;
    static const int64_t denominators[] = {1000003, 1000033, 1000037};
    Model model = strict_chain(2);
    for (int i = 0; i < COUNT_OF(denominators); i++) {
        model_add_wide_row(&model, NO_LIT, &(WideTerm){0, {.small = -denominators[i]}}, 1, NUM(-1),
                           false);
        Grid *grid = grid_create(&model);
        assert_int_equal(grid != NULL, i < 2);
        grid_free(grid);
    }
    model_free(&model);
}

// Jobs on one machine, with the least sum of their starts.
static Model queue_of_jobs(int jobs) {
    Model model = {.exact = true};
    for (Var job = 0; job < jobs; job++) {
        model_add_variable(&model, VAR_CONTINUOUS, 0, INFINITY, NULL);
        VEC_LAST(model.variables).cost = 1;
    }
    for (Var a = 0; a < jobs; a++) {
        for (Var b = a + 1; b < jobs; b++) {
            Lit first = lit_of(model_add_boolean(&model), true);
            model_add_strict_row(&model, first, (WideTerm[]){{a, {.small = 3}}, {b, {.small = -3}}},
                                 2, NUM(-1 - a));
            model_add_strict_row(&model, lit_not(first),
                                 (WideTerm[]){{a, {.small = -3}}, {b, {.small = 3}}}, 2,
                                 NUM(-1 - b));
        }
    }
    return model;
}

static void a_checkpoint_is_resumed_as_it_was_written(void **state) {
    (void)state;
    char path[] = "/tmp/coppice-grid-XXXXXX";
    close(mkstemp(path));
    Model model = queue_of_jobs(5);
    for (int i = 0; i < 4; i++) {
        Options writing = with_grid(i & 1), resuming = with_grid(i & 2);
        writing.checkpoint = resuming.resume = path;
        writing.work_limit = 1e-4;
        Outcome stopped = solved(&model, writing, NULL), resumed = solved(&model, resuming, NULL);
        assert_int_not_equal(stopped.status, STATUS_OPTIMAL);
        assert_true(stopped.bound <= 20.0 / 3);
        assert_int_equal(stats_tally(&resumed.stats, "grid")->calls, i & 1);
        assert_int_equal(resumed.status, STATUS_OPTIMAL);
        char *optimum = solution_objective_digits(resumed.solution, false);
        assert_string_equal(optimum, "20/3");
        assert_non_null(resumed.solution->limit);
        free(optimum);
        outcome_free(&stopped);
        outcome_free(&resumed);
    }
    unlink(path);
    model_free(&model);
}

// Job j takes more than (j + 1) / 3, so the last of 8 starts after 28/3 at best.
static void conflicts_lead_to_the_least_makespan_on_any_grid(void **state) {
    (void)state;
    enum { JOBS = 8 };
    int64_t work[2];
    for (int fine = 0; fine < 2; fine++) {
        Model model = queue_of_jobs(JOBS);
        Var last = model_add_variable(&model, VAR_CONTINUOUS, 0, 20, NULL);
        for (Var job = 0; job < JOBS; job++) {
            model.variables.at[job].cost = 0;
            model_add_row(&model, (Term[]){{job, 1}, {last, -1}}, 2, -INFINITY, 0);
        }
        model.variables.at[last].cost = 1;
        model_add_row(&model, &(Term){last, fine ? 1e9 : 1}, 1, 1, INFINITY);
        Outcome outcome = solved(&model, with_grid(true), NULL);
        assert_int_equal(stats_tally(&outcome.stats, "grid")->successes, JOBS + 1);
        assert_int_equal(stats_tally(&outcome.stats, "LP solves, iterations")->calls, 0);
        assert_int_equal(outcome.status, STATUS_OPTIMAL);
        assert_float_equal(outcome.solution->objective, 28.0 / 3, 1e-6);
        work[fine] = outcome.work;
        outcome_free(&outcome);
        model_free(&model);
    }
    assert_true(work[1] < 4 * work[0]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_answers_are_the_same),
        cmocka_unit_test(a_chain_of_strict_rows_fits_in_one_unit),
        cmocka_unit_test(a_grid_that_would_not_be_narrow_is_declined),
        cmocka_unit_test(conflicts_lead_to_the_least_makespan_on_any_grid),
        cmocka_unit_test(a_checkpoint_is_resumed_as_it_was_written),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
