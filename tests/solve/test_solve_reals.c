// Whole solves of exact models with reals, against optima that are known without a search.
#include "model/check.h"
#include "solve/answers/answers.h"
#include "solve/answers/explaining/explain.h"
#include "support/sequencing.h"
#include "support/testing.h"

#include <unistd.h>

static Outcome solve(const Model *model, const Options *options, const SolveHooks *hooks) {
    Outcome outcome;
    Error error = {0};
    solve_model(NULL, model, options, hooks, &outcome, &error);
    assert_string_equal(error.message, "");
    assert_string_equal(outcome.reason, "");
    return outcome;
}

static bool has_objective(const Solution *solution, int64_t numerator, int64_t denominator) {
    return ratio_compare(&solution->exact_objective, &solution->denominator, NUM(numerator),
                         NUM(denominator)) == 0;
}

static void optima_are_reached_or_approached(void **state) {
    (void)state;
    for (int seed = test_first_seed(); seed < test_first_seed() + test_rounds(90); seed++) {
        Random random = {(uint64_t)seed};
        Sequencing jobs =
            sequencing_create(&random, random_between(&random, 1, 5), seed % SPACINGS);
        Options options = options_default();
        options.presolve = seed % 2;
        Outcome first = solve(&jobs.model, &options, NULL);
        assert_int_equal(first.status, STATUS_OPTIMAL);
        assert_true(sequencing_is_optimum(&jobs, first.solution));
        assert_true(first.bound == first.solution->objective);

        options.seed = seed + 1;
        Outcome watched = solve(&jobs.model, &options, &(SolveHooks){.known = first.solution});
        assert_true(sequencing_is_optimum(&jobs, watched.solution));
        outcome_free(&first);
        outcome_free(&watched);
        model_free(&jobs.model);
    }
}

// Integers in a small box, and reals of which no row has two. All costs are over this denominator,
// which every real's coefficient divides.
enum { INTEGERS = 4, WIDTH = 3, POINTS = 81, REALS = 2, UNIT = 12, REACH = 6, NO_VALUE = 1 << 20 };

static Model draw_mixed_model(Random *random) {
    Model model = {.exact = true};
    for (Var var = 0; var < INTEGERS + REALS; var++) {
        bool real = var >= INTEGERS, semi = real && !random_below(random, 4);
        model_add_variable(&model, real ? VAR_CONTINUOUS : VAR_INTEGER,
                           semi   ? 1
                           : real ? -REACH
                                  : 0,
                           real ? REACH : WIDTH - 1, NULL);
        model.variables.at[var].cost = random_between(random, -3, 3);
        model.variables.at[var].semi = semi;
    }
    for (int rows = random_between(random, 1, 6); rows > 0; rows--) {
        Term terms[3];
        for (int i = 0; i < COUNT_OF(terms); i++)
            terms[i] = (Term){random_below(random, INTEGERS), random_between(random, -4, 4)};
        if (random_below(random, 4))
            terms[0].var = INTEGERS + random_below(random, REALS);
        int side = random_between(random, -2, 6);
        model_add_row(&model, terms, 3, random_below(random, 5) ? -INFINITY : (double)side, side);
    }
    return model;
}

// `point` is in units.
static bool rows_hold(const Model *model, const int *point, Var real) {
    VEC_EACH (row, model->rows) {
        const Term *terms = model_row_terms(model, row);
        Var last = row->size ? terms[row->size - 1].var : 0;
        double sum = 0;
        for (int i = 0; i < row->size; i++)
            sum += terms[i].coef * point[terms[i].var];
        if ((last < INTEGERS || last == real) &&
            (sum < UNIT * row->lower || sum > UNIT * row->upper))
            return false;
    }
    return true;
}

static int least_cost(const Model *model, int *point, Var real) {
    const Variable *variable = &model->variables.at[real];
    int least = NO_VALUE;
    for (point[real] = -REACH * UNIT; point[real] <= REACH * UNIT; point[real]++)
        if ((point[real] >= UNIT * variable->lower || point[real] == 0) &&
            rows_hold(model, point, real))
            least = MIN(least, (int)variable->cost * point[real]);
    return least;
}

static int brute_force(const Model *model) {
    int best = NO_VALUE;
    for (int code = 0; code < POINTS; code++) {
        int point[INTEGERS + REALS] = {0}, total = 0;
        for (int var = 0, rest = code; var < INTEGERS; var++, rest /= WIDTH) {
            point[var] = UNIT * (rest % WIDTH);
            total += (int)model->variables.at[var].cost * point[var];
        }
        for (Var real = INTEGERS; real < INTEGERS + REALS; real++)
            total += least_cost(model, point, real);
        best = total > NO_VALUE / 2 ? best : MIN(best, total);
    }
    return best;
}

static void narrow_rows_with_reals_agree_with_enumeration(void **state) {
    (void)state;
    for (int seed = test_first_seed(); seed < test_first_seed() + test_rounds(400); seed++) {
        Model model = draw_mixed_model(&(Random){(uint64_t)seed});
        Options options = options_default();
        options.presolve = seed % 3 > 0;
        assert_true(options_set(&options, "lead", seed % 2 ? "conflicts" : "auto", &(Error){0}));
        Outcome outcome = solve(&model, &options, NULL);
        int best = brute_force(&model);
        if (best == NO_VALUE ? outcome.status != STATUS_INFEASIBLE
                             : outcome.status != STATUS_OPTIMAL || outcome.solution->limit ||
                                   !has_objective(outcome.solution, best, UNIT))
            fail_msg("seed %d: the optimum is %d/%d", seed, best, UNIT);
        outcome_free(&outcome);
        model_free(&model);
    }
}

// Minimises x, with 3 x > n + 1, for n from 0 to 4.
static Model ladder_model(void) {
    Model model = {.exact = true};
    Var x = model_add_variable(&model, VAR_CONTINUOUS, -INFINITY, INFINITY, "x");
    Var n = model_add_variable(&model, VAR_INTEGER, 0, 4, "n");
    model.variables.at[x].cost = 1;
    model_add_strict_row(&model, NO_LIT, (WideTerm[]){{x, *NUM(-3)}, {n, *NUM(1)}}, 2, NUM(-1));
    return model;
}

static void keep_warning(void *text, const char *message) {
    snprintf(text, 200, "%s", message);
}

static void further_solutions_follow_a_repaired_start(void **state) {
    (void)state;
    Model model = ladder_model();
    Options options = options_default();
    options.solutions = 3;
    options.prove_solutions = options.duals = true;
    Start start = {solution_create(&model), NULL};
    solution_set_ratio(start.values, &model, 0, NUM(1), NUM(2));
    solution_set(start.values, 1, 4);
    char warning[200] = "";
    SolveHooks hooks = {.warning = keep_warning, .context = warning};
    Error error = {0};
    Inquiry inquiry = inquiry_begin(NULL, &options, &hooks, &error);
    Outcome outcome;
    Answers answers;
    assert_true(answers_solve(&inquiry, &model, &start, &outcome, &answers));
    assert_int_equal(stats_tally(&outcome.stats, "start")->successes, 1);
    assert_true(answers.kept.proved && answers.kept.places.size == 3);
    for (int i = 0; i < 3; i++) {
        const Solution *solution = answers.kept.places.at[i].solution;
        assert_true(solution->limit && has_objective(solution, i + 1, 3));
    }
    assert_non_null(strstr(warning, "there are no duals"));
    answers_free(&answers);
    outcome_free(&outcome);
    start_free(&start);
    model_free(&model);
}

static void an_explanation_keeps_rows_strict_and_reals_real(void **state) {
    (void)state;
    Model model = ladder_model();
    model_add_row(&model, &(Term){0, 2}, 1, -INFINITY, 1); // conflicts only if x is whole
    model_add_row(&model, &(Term){0, 3}, 1, -INFINITY, 1);
    Options options = options_default();
    Error error = {0};
    SolveHooks hooks = {0};
    Inquiry inquiry = inquiry_begin(NULL, &options, &hooks, &error);
    Explanation explanation;
    assert_true(explain_model(&inquiry, &model, &explanation) && explanation.irreducible);
    int found = 0;
    VEC_EACH (wording, explanation.wordings)
        found += strstr(wording->text, "3 x <= 1") || strstr(wording->text, " < -1");
    assert_int_equal(found, 2);
    assert_int_equal(explanation.members.size, 3);
    explanation_free(&explanation);
    model_free(&model);
}

static void a_trace_has_fractions_and_signs(void **state) {
    (void)state;
    char path[] = "/tmp/coppice-trace-XXXXXX", text[1 << 14] = "";
    int file = mkstemp(path);
    Model model = ladder_model();
    Var y = model_add_variable(&model, VAR_CONTINUOUS, 0, 0, "y");
    VEC_PUSH(model.equalities, (Equality){lit_of(model_add_boolean(&model), true), 0, y, 0});
    Options options = options_default();
    options.trace = path;
    Outcome outcome = solve(&model, &options, NULL);
    assert_true(read(file, text, sizeof text - 1) > 0);
    assert_non_null(strstr(text, " be sign +1 v0 -1 v2\n"));
    assert_non_null(strstr(text, "Retire [ * , objective > 1/3 ] v0 = "));
    close(file);
    unlink(path);
    outcome_free(&outcome);
    model_free(&model);
}

static bool judge_positive(void *data, coppice_engine *engine) {
    (void)data;
    Var var = coppice_atom_at(engine, 0).arguments[0].var;
    if (coppice_value(engine, var) > 0)
        return true;
    coppice_learn_clause(engine, 1, (Lit[]){coppice_at_least(engine, var, COPPICE_NONE, 1)});
    return false;
}

static void a_foreign_theory_works_beside_reals_but_not_on_them(void **state) {
    (void)state;
    const coppice_theory theory = {.abi = COPPICE_THEORY_ABI,
                                   .name = "positive",
                                   .symbols = &(const coppice_symbol){"positive", 1, true},
                                   .symbol_count = 1,
                                   .judge = judge_positive};
    const coppice_theory *theories[] = {&theory};
    SolveHooks hooks = {.theories = theories, .theory_count = 1};
    Model model = ladder_model();
    model_add_atom(&model, model_add_symbol(&model, SYMBOL_FOREIGN, "positive"), NO_VAR,
                   &(Argument){1, 0}, 1);
    Options options = options_default();
    Outcome outcome = solve(&model, &options, &hooks);
    assert_true(outcome.solution->limit && has_objective(outcome.solution, 2, 3));
    outcome_free(&outcome);

    model.arguments.at[0].var = 0;
    Error error = {0};
    assert_false(solve_model(NULL, &model, &options, &hooks, &outcome, &error));
    assert_non_null(strstr(error.message, "'positive' is given a real"));
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(optima_are_reached_or_approached),
        cmocka_unit_test(narrow_rows_with_reals_agree_with_enumeration),
        cmocka_unit_test(further_solutions_follow_a_repaired_start),
        cmocka_unit_test(an_explanation_keeps_rows_strict_and_reals_real),
        cmocka_unit_test(a_trace_has_fractions_and_signs),
        cmocka_unit_test(a_foreign_theory_works_beside_reals_but_not_on_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
