// Duals, starts and the best few solutions of seeded random models.
#include "support/testing.h"

#include "model/check.h"
#include "solve/answers/answers.h"
#include "support/random_mip.h"

#define EACH_SEED(seed, usual)                                                                     \
    for (int seed = test_first_seed(); seed < test_first_seed() + test_rounds(usual); seed++)

typedef struct {
    Outcome outcome;
    Answers answers;
    int warnings;
} Run;

// Those of awkward numbers do not count.
static void count_warning(void *warnings, const char *message) {
    *(int *)warnings += !strstr(message, "numbers span");
}

static Run run(const Model *model, const Options *options) {
    Run run = {0};
    Error error = {0};
    SolveHooks hooks = {.warning = count_warning, .context = &run.warnings};
    Inquiry inquiry = inquiry_begin(NULL, options, &hooks, &error);
    if (!answers_solve(&inquiry, model, NULL, &run.outcome, &run.answers))
        fail_msg("%s", error.message);
    return run;
}

static void run_free(Run *run) {
    outcome_free(&run->outcome);
    answers_free(&run->answers);
}

static bool near(double a, double b) {
    return fabs(a - b) <= 1e-5 * fmax(1, fabs(a));
}

// A positive multiplier, as minimised, needs the lower side to bind, and a negative one the upper.
static bool complements(double multiplier, double value, double lower, double upper) {
    return fabs(multiplier) <= 1e-6 || near(value, multiplier > 0 ? lower : upper);
}

static bool is_chosen(const Model *model, const double *values, Var var) {
    bool in_set = false;
    VEC_EACH (set, model->sos)
        for (int i = 0; i < set->size; i++)
            in_set |= model->terms.at[set->start + i].var == var;
    const Variable *variable = &model->variables.at[var];
    return variable->kind == VAR_INTEGER || ((in_set || variable->semi) && near(values[var], 0));
}

// Returns how many duals are not 0, or -1 if a condition is violated.
static int check_optimality(const Model *model, const double *values, const Duals *duals) {
    double sign = model->maximize ? -1 : 1, *rest = NEW_ARRAY(double, model->variables.size);
    bool holds = true;
    int count = 0;
    for (int i = 0; i < model->rows.size; i++) {
        const Row *row = &model->rows.at[i];
        const Term *terms = model_row_terms(model, row);
        double dual = sign * duals->duals[i], activity = terms_activity(terms, row->size, values);
        bool off = row->condition != NO_LIT &&
                   (values[lit_var(row->condition)] > 0.5) == lit_negated(row->condition);
        holds &= near(duals->activities[i], activity) &&
                 (off ? dual == 0 : complements(dual, activity, row->lower, row->upper));
        for (int k = 0; k < row->size; k++)
            rest[terms[k].var] += dual * terms[k].coef;
        count += dual != 0;
    }
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        double reduced = sign * duals->reduced_costs[var];
        holds &= near(reduced, variable->cost - rest[var]) &&
                 (is_chosen(model, values, var) ||
                  complements(reduced, values[var], variable->lower, variable->upper));
    }
    free(rest);
    return holds ? count : -1;
}

static void assert_duals(MipShape shape, bool linear, Options options) {
    enum { USUAL = 300 };
    int binding = 0;
    options.duals = true;
    EACH_SEED(seed, USUAL) {
        Model model = random_mip(&(Random){(uint64_t)seed}, shape);
        VEC_EACH (variable, model.variables)
            variable->kind = linear ? VAR_CONTINUOUS : variable->kind;
        Run solved = run(&model, &options);
        const Solution *solution = solved.outcome.solution;
        if (solved.outcome.status == STATUS_OPTIMAL) {
            assert_non_null(solved.answers.duals.duals);
            assert_true(check_solution(&model, solution, &(Error){0}));
            int count = check_optimality(&model, solution->values, &solved.answers.duals);
            if (count < 0)
                fail_msg("seed %d: the optimality conditions are violated", seed);
            binding += count;
        }
        run_free(&solved);
        model_free(&model);
    }
    assert_true(test_rounds(USUAL) < USUAL || binding > USUAL / 10);
}

static void duals_of_lps_meet_the_optimality_conditions(void **state) {
    (void)state;
    assert_duals((MipShape){30, 30, .continuous = true, .unbounded = true}, true,
                 options_default());
}

static void duals_of_mips_are_those_of_the_fixed_lp(void **state) {
    (void)state;
    MipShape shape = {12, 10, .continuous = true, .conditional = true, .sets = true};
    Options options = options_default();
    options.gap = 0.5; // so that some solutions are not optimal for their integers
    assert_duals(shape, false, options);
}

static void note_objective(void *objectives, const Solution *solution) {
    VEC_PUSH(*(DoubleVec *)objectives, solution->objective);
}

static int compare_doubles(const void *a, const void *b) {
    return ORDER(*(const double *)a, *(const double *)b);
}

static void assert_distinct_solutions(const Model *model, const Kept *kept) {
    VEC_EACH (place, kept->places) {
        assert_true(check_solution(model, place->solution, &(Error){0}));
        for (const Place *other = kept->places.at; other < place; other++) {
            bool differ = false;
            for (Var var = 0; var < model->variables.size; var++)
                differ |= model->variables.at[var].kind == VAR_INTEGER &&
                          fabs(place->solution->values[var] - other->solution->values[var]) > 0.5;
            assert_true(differ);
        }
    }
}

static void assert_best(const Model *model, DoubleVec *objectives, int wanted, int seed) {
    Options options = options_default();
    options.solutions = wanted;
    options.prove_solutions = true;
    Run solved = run(model, &options);
    const Kept *kept = &solved.answers.kept;
    VEC_SORT(*objectives, compare_doubles);
    bool right = kept->proved && kept->places.size == MIN(wanted, objectives->size);
    for (int i = 0; right && i < kept->places.size; i++)
        right = near(objectives->at[i], kept->places.at[i].solution->objective);
    if (!right)
        fail_msg("seed %d: not the %d best of %d", seed, wanted, objectives->size);
    assert_distinct_solutions(model, kept);
    run_free(&solved);
    VEC_FREE(*objectives);
}

static void the_best_few_are_those_of_an_enumeration(void **state) {
    (void)state;
    EACH_SEED(seed, 200) {
        Random random = {(uint64_t)seed};
        Model model =
            random_mip(&random, (MipShape){6, 5, .exact = seed % 2, .conditional = true,
                                           .sets = seed % 3 == 0, .functions = seed % 5 == 0});
        DoubleVec objectives = {0};
        each_solution(&model, note_objective, &objectives);
        assert_best(&model, &objectives, random_between(&random, 1, 12), seed);
        model_free(&model);
    }
}

// Solves the LP of each assignment of the integers from `var` on.
static void enumerate_integers(Model *model, Var var, DoubleVec *objectives) {
    while (var < model->variables.size && model->variables.at[var].kind != VAR_INTEGER)
        var++;
    if (var == model->variables.size) {
        Options options = options_default();
        Run solved = run(model, &options);
        if (solved.outcome.solution)
            note_objective(objectives, solved.outcome.solution);
        run_free(&solved);
        return;
    }
    Variable declared = model->variables.at[var];
    for (int value = (int)ceil(declared.lower); value <= declared.upper; value++) {
        model->variables.at[var].lower = model->variables.at[var].upper = value;
        enumerate_integers(model, var + 1, objectives);
    }
    model->variables.at[var] = declared;
}

static void each_of_the_best_few_has_its_best_continuous_values(void **state) {
    (void)state;
    EACH_SEED(seed, 60) {
        Model model = random_mip(&(Random){(uint64_t)seed}, (MipShape){5, 4, .continuous = true});
        DoubleVec objectives = {0};
        enumerate_integers(&model, 0, &objectives);
        assert_best(&model, &objectives, 5, seed);
        model_free(&model);
    }
}

// Returns the number of warnings.
static int settle(const Model *model, const Start *start, Solution **incumbent) {
    int warnings = 0;
    Options options = options_default();
    SolveHooks hooks = {.warning = count_warning, .context = &warnings};
    Error error = {0};
    Inquiry inquiry = inquiry_begin(NULL, &options, &hooks, &error);
    assert_true(start_settle(&inquiry, model, start, incumbent));
    assert_true(!*incumbent || check_solution(model, *incumbent, &error));
    return warnings;
}

static Model model_for_starts(Random *random, int seed) {
    return random_mip(random, (MipShape){12, 10, .exact = seed % 4 == 0, .continuous = true,
                                         .conditional = true, .sets = seed % 3 == 0,
                                         .functions = seed % 5 == 0});
}

static void assert_completed(const Model *model, const Solution *whole, Random *random) {
    Start start = {solution_create(model), NEW_ARRAY(bool, whole->size)};
    for (Var var = 0; var < whole->size; var++)
        if ((start.given[var] = random_below(random, 2)))
            solution_set(start.values, var, whole->values[var]);
    solution_evaluate(start.values, model);
    Solution *incumbent;
    assert_int_equal(settle(model, &start, &incumbent), 0);
    for (Var var = 0; var < whole->size; var++)
        assert_true(!start.given[var] || near(incumbent->values[var], whole->values[var]));
    solution_free(incumbent);
    start_free(&start);
}

static void a_part_of_a_solution_is_completed_without_a_change(void **state) {
    (void)state;
    Options options = options_default();
    EACH_SEED(seed, 200) {
        Random random = {(uint64_t)seed};
        Model model = model_for_starts(&random, seed);
        Run solved = run(&model, &options);
        if (solved.outcome.solution)
            assert_completed(&model, solved.outcome.solution, &random);
        run_free(&solved);
        model_free(&model);
    }
}

static void any_start_is_repaired_if_there_is_a_solution(void **state) {
    (void)state;
    Options options = options_default();
    EACH_SEED(seed, 200) {
        Random random = {(uint64_t)seed};
        Model model = model_for_starts(&random, seed);
        Start start = {solution_create(&model), NULL};
        for (Var var = 0; var < model.variables.size; var++)
            solution_set(start.values, var, random_between(&random, -4, 8) / 2.0);
        solution_evaluate(start.values, &model);
        Solution *incumbent;
        int warnings = settle(&model, &start, &incumbent);
        Run solved = run(&model, &options);
        if (!incumbent != !solved.outcome.solution)
            fail_msg("seed %d: the start is dropped", seed);
        assert_int_equal(warnings, !check_solution(&model, start.values, &(Error){0}));
        solution_free(incumbent);
        run_free(&solved);
        start_free(&start);
        model_free(&model);
    }
}

// Each variable would rather be 1, and the start has one pair of neighbours too many.
static void a_repair_stays_near_the_start(void **state) {
    (void)state;
    enum { SIZE = 300 };
    Model model = {0};
    for (Var var = 0; var < SIZE; var++) {
        model_add_variable(&model, VAR_INTEGER, 0, 1, NULL);
        model.variables.at[var].cost = -1;
        if (var > 0)
            model_add_row(&model, (Term[]){{var - 1, 1}, {var, 1}}, 2, -INFINITY, 1);
    }
    Start start = {solution_create(&model), NULL};
    for (Var var = 0; var < SIZE; var++)
        solution_set(start.values, var, var % 10 == 0 || var == 151);
    Solution *incumbent;
    assert_int_equal(settle(&model, &start, &incumbent), 1);
    int changes = 0;
    for (Var var = 0; var < SIZE; var++)
        changes += incumbent->values[var] != start.values->values[var];
    assert_int_equal(changes, 1);
    solution_free(incumbent);
    start_free(&start);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(duals_of_lps_meet_the_optimality_conditions),
        cmocka_unit_test(duals_of_mips_are_those_of_the_fixed_lp),
        cmocka_unit_test(the_best_few_are_those_of_an_enumeration),
        cmocka_unit_test(each_of_the_best_few_has_its_best_continuous_values),
        cmocka_unit_test(a_part_of_a_solution_is_completed_without_a_change),
        cmocka_unit_test(any_start_is_repaired_if_there_is_a_solution),
        cmocka_unit_test(a_repair_stays_near_the_start),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
