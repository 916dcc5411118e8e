// Bounds from cores, in a Search that is interrupted at random, against enumeration.
#include "search/search.h"
#include "support/random_mip.h"
#include "support/testing.h"

typedef struct {
    Random random;
    int patience; // one poll in so many interrupts; 0 for none
    Solution *best;
    double bound; // the highest that it has claimed for the whole model
    int64_t work, nodes, cores;
    LemmaVec lemmas;
    Error error;
} Run;

static Directive poll(void *context, const Pulse *pulse) {
    (void)pulse;
    Run *run = context;
    if (run->patience == 0 || random_below(&run->random, run->patience))
        return GO_ON;
    return (Directive)random_between(&run->random, WRAP_UP, ABORT);
}

static void found(void *context, const Solution *solution) {
    Run *run = context;
    solution_free(run->best);
    run->best = solution_copy(solution);
}

static void drive(Run *run, const Model *model, const Options *options, const Solution *known) {
    SearchSetup setup = {
        .poll = poll, .found = found, .context = run, .known = known, .sharing = true};
    Search *search = search_create(model, options, &setup);
    NodeVec open = {0};
    VEC_PUSH(open, node_create());
    run->bound = -INFINITY;
    while (open.size > 0 && !run->error.kind) {
        SearchReport report = {0};
        search_run(search, VEC_POP(open), &report);
        assert_null(report.abandoned_why);
        run->error = report.error;
        run->bound = MAX(run->bound, report.root_bound);
        run->work = report.work;
        run->nodes += report.nodes;
        VEC_APPEND(open, report.open.at, report.open.size);
        VEC_APPEND(run->lemmas, report.lemmas.at, report.lemmas.size);
        report.open.size = report.lemmas.size = 0;
        search_report_free(&report);
    }
    Stats stats = *search_stats(search);
    run->cores = stats_tally(&stats, "cores")->successes;
    nodes_free(&open);
    search_destroy(search);
}

static void run_free(Run *run) {
    solution_free(run->best);
    lemmas_free(&run->lemmas);
}

// Many short constraints that the cheap values violate, so that cores overlap and nest.
static Model random_penalties(Random *random, bool exact) {
    Model model = {.exact = exact, .offset = random_between(random, -3, 3)};
    int count = random_between(random, 5, 12), heaviest = random_below(random, 3) ? 9 : 1;
    Variable variables[12] = {0};
    for (Var var = 0; var < count; var++) {
        int lower = var < 2 ? random_between(random, -2, 1) : 0;
        model_add_variable(&model, VAR_INTEGER, lower, lower + (var < 2 ? 3 : 1), NULL);
        double weight = random_between(random, 1, heaviest) * (exact ? 1 : 0.1);
        model.variables.at[var].cost = random_below(random, 3) ? weight : -weight;
        variables[var] = model.variables.at[var];
    }
    for (int rows = random_between(random, count, 3 * count); rows > 0; rows--) {
        Term terms[4];
        Lit lits[4];
        int size = random_between(random, 2, 4), least = 0;
        bool boolean = true;
        for (int i = 0; i < size; i++) {
            Var var = random_below(random, count);
            const Variable *variable = &variables[var];
            bool up = (variable->cost > 0) != (random_below(random, 8) == 0);
            terms[i] = (Term){var, up ? 1 : -1};
            lits[i] = lit_of(var, up);
            least += (int)(up ? variable->lower : -variable->upper);
            boolean &= var >= 2;
        }
        if (boolean && random_below(random, 4))
            model_add_clause(&model, lits, size);
        else
            model_add_row(&model, terms, size, least + random_between(random, 1, size - 1),
                          INFINITY);
    }
    return model;
}

static Model model_for(int seed, Random *random) {
    if (seed % 4 != 3)
        return random_penalties(random, seed % 4 != 0);
    return random_mip(random, (MipShape){.variables = 10,
                                         .rows = 6,
                                         .exact = true,
                                         .conditional = true,
                                         .clauses = true,
                                         .functions = seed % 8 == 3});
}

static void no_core_or_bound_loses_the_optimum(void **state) {
    (void)state;
    int64_t cores = 0, rounds = test_rounds(800);
    for (int seed = test_first_seed(); seed < test_first_seed() + rounds; seed++) {
        Run run = {.random = {(uint64_t)seed}, .patience = seed % 3};
        run.patience *= 2;
        Model model = model_for(seed, &run.random);
        Solution *optimum = brute_force_optimum(&model);
        Options options = options_default();
        options.lead = seed % 5 < 3 ? 2 : 0;
        options.heuristics = seed % 7 < 2;
        options.seed = seed % 11;
        drive(&run, &model, &options, optimum);
        if (run.error.kind || !run.best != !optimum ||
            (optimum && (fabs(run.best->objective - optimum->objective) > 1e-6 ||
                         run.bound > optimum->objective + 1e-9)))
            fail_msg("seed %d: %s", seed, run.error.message);
        cores += run.cores;
        run_free(&run);
        solution_free(optimum);
        model_free(&model);
    }
    assert_true(cores > rounds);
}

// Each x is unbounded, and would like to be both below 0 and above it.
static Model independent_pairs(int count) {
    Model model = {.exact = true};
    for (int i = 0; i < count; i++) {
        Var x = model_add_variable(&model, VAR_INTEGER, -INFINITY, INFINITY, NULL);
        for (int sign = -1; sign <= 1; sign += 2) {
            Var missed = model_add_boolean(&model);
            model.variables.at[missed].cost = sign < 0 ? 1 + i % 5 : 5;
            model_add_conditional_row(&model, lit_of(missed, false), &(Term){x, sign}, 1, 1,
                                      INFINITY);
        }
    }
    return model;
}

static int64_t work_for_pairs(int count) {
    Model model = independent_pairs(count);
    Options options = options_default();
    Run run = {0};
    drive(&run, &model, &options, NULL);
    assert_true(run.best->objective == 3 * count);
    assert_int_equal(run.cores, count);
    assert_true(run.lemmas.size >= MIN(count, 100));
    run_free(&run);
    model_free(&model);
    return run.work;
}

static void independent_conflicts_are_each_paid_for_once(void **state) {
    (void)state;
    assert_true(work_for_pairs(1000) < 20 * work_for_pairs(100));
}

static void the_switch_turns_them_off(void **state) {
    (void)state;
    Model model = independent_pairs(5);
    Options options = options_default();
    options.core_bounds = false;
    Run run = {0};
    drive(&run, &model, &options, NULL);
    assert_true(run.best->objective == 15);
    assert_int_equal(run.cores, 0);
    run_free(&run);
    model_free(&model);
}

static void a_core_that_loses_a_known_optimum_is_an_error(void **state) {
    (void)state;
    Model model = independent_pairs(5);
    Solution *impossible = solution_create(&model);
    solution_evaluate(impossible, &model);
    Options options = options_default();
    Run run = {0};
    drive(&run, &model, &options, impossible);
    assert_non_null(strstr(run.error.message, "loses the known optimum"));
    assert_int_equal(run.cores, 1);
    run_free(&run);
    solution_free(impossible);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_core_or_bound_loses_the_optimum),
        cmocka_unit_test(independent_conflicts_are_each_paid_for_once),
        cmocka_unit_test(the_switch_turns_them_off),
        cmocka_unit_test(a_core_that_loses_a_known_optimum_is_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
