// The local search over comparisons must find planted solutions, and offer nothing else.
#include "base/random.h"
#include "model/check.h"
#include "search/heuristics/clausal/critical_moves.h"
#include "support/testing.h"

enum { INTEGERS = 8, BUDGET = 2000000 };

// A new literal for a random comparison, and whether the planted point satisfies that.
static Lit add_comparison(Model *model, Random *random, const int *point, bool *holds) {
    Var x = random_below(random, INTEGERS - 1), y = random_between(random, x + 1, INTEGERS - 1);
    Lit lit = lit_of(model_add_boolean(model), random_below(random, 2));
    int limit = random_between(random, -6, 6);
    if (random_below(random, 3) == 0) {
        VEC_PUSH(model->equalities, (Equality){lit, x, y, limit});
        bool denied = random_below(random, 2);
        *holds = (point[x] - point[y] == limit) != denied;
        return denied ? lit_not(lit) : lit;
    }
    Term terms[] = {{x, random_between(random, 1, 3)}, {y, -random_between(random, 1, 3)}};
    double sum = terms[0].coef * point[x] + terms[1].coef * point[y];
    double lower = random_below(random, 2) ? -INFINITY : limit - 9;
    model_add_conditional_row(model, lit, terms, 2, lower, limit);
    *holds = sum >= lower && sum <= limit;
    return lit;
}

static Model planted_model(Random *random) {
    Model model = {.exact = true};
    int point[INTEGERS];
    for (int i = 0; i < INTEGERS; i++) {
        point[i] = random_between(random, -5, 5);
        bool bounded = random_below(random, 2);
        model_add_variable(&model, VAR_INTEGER, bounded ? point[i] - 2 : -INFINITY,
                           bounded ? point[i] + 3 : INFINITY, NULL);
    }
    while (model.clauses.size < 30) {
        bool holds[3];
        Lit clause[3];
        for (int i = 0; i < 3; i++)
            clause[i] = add_comparison(&model, random, point, &holds[i]);
        if (holds[0] || holds[1] || holds[2])
            model_add_clause(&model, clause, 3);
    }
    return model;
}

static void it_finds_planted_solutions(void **state) {
    (void)state;
    int rounds = test_rounds(200), found = 0;
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++) {
        Model model = planted_model(&(Random){(uint64_t)seed});
        int64_t work = 0;
        CriticalMoves *walk = critical_moves_create(&model, (uint64_t)seed, &work);
        assert_non_null(walk);
        Solution *solution = critical_moves_run(walk, &work, BUDGET);
        Error why = {0};
        if (solution && !check_solution(&model, solution, &why))
            fail_msg("seed %d: %s", seed, why.message);
        found += solution != NULL;
        solution_free(solution);
        critical_moves_destroy(walk);
        model_free(&model);
    }
    assert_true(found >= rounds * 9 / 10);
}

// Every machine is busy at every moment, and no variable has a bound of its own.
static void it_fills_a_shop_without_slack(void **state) {
    (void)state;
    enum { JOBS = 24, TASKS = 2 * JOBS, MACHINES = 12, LENGTH = 4, ORIGIN = 2 * TASKS };
    Model model = {.exact = true};
    for (Var var = 0; var <= ORIGIN; var++) // the starts, the machines, and 0
        model_add_variable(&model, VAR_INTEGER, -INFINITY, INFINITY, NULL);
    for (int task = 0; task < TASKS; task++) {
        model_add_row(&model, (Term[]){{TASKS + task, 1}, {ORIGIN, -1}}, 2, 0, MACHINES - 1);
        model_add_row(&model, (Term[]){{task, 1}, {ORIGIN, -1}}, 2, task % 2 ? -INFINITY : 0,
                      task % 2 ? 3 * LENGTH : INFINITY);
        if (task % 2)
            model_add_row(&model, (Term[]){{task - 1, -1}, {task, 1}}, 2, LENGTH, INFINITY);
        for (int other = 0; other < task; other++) {
            Lit clause[3];
            for (int i = 0; i < 3; i++)
                clause[i] = lit_of(model_add_boolean(&model), true);
            Term gap[] = {{other, 1}, {task, -1}};
            VEC_PUSH(model.equalities,
                     (Equality){lit_not(clause[0]), TASKS + other, TASKS + task, 0});
            model_add_conditional_row(&model, clause[1], gap, 2, LENGTH, INFINITY);
            model_add_conditional_row(&model, clause[2], gap, 2, -INFINITY, -LENGTH);
            model_add_clause(&model, clause, 3);
        }
    }
    int64_t work = 0;
    CriticalMoves *walk = critical_moves_create(&model, (uint64_t)test_first_seed(), &work);
    Solution *solution = critical_moves_run(walk, &work, 10 * BUDGET);
    assert_non_null(solution);
    assert_true(check_solution(&model, solution, &(Error){0}));
    solution_free(solution);
    critical_moves_destroy(walk);
    model_free(&model);
}

static void it_leaves_objectives_alone(void **state) {
    (void)state;
    Model model = planted_model(&(Random){1});
    model.variables.at[0].cost = 1;
    assert_null(critical_moves_create(&model, 0, &(int64_t){0}));
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(it_finds_planted_solutions),
                                       cmocka_unit_test(it_fills_a_shop_without_slack),
                                       cmocka_unit_test(it_leaves_objectives_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
