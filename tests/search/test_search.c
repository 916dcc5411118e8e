// One Search, driven as a worker drives it: interrupted at random, under each lead.
#include "search/search.h"
#include "support/random_mip.h"
#include "support/testing.h"

typedef struct {
    Random random;
    int patience; // one poll in so many interrupts; 0 for none
    Solution *best;
    int leases;
    Error error;
} Driver;

static Directive poll(void *context, const Pulse *pulse) {
    (void)pulse;
    Driver *driver = context;
    if (driver->patience == 0 || random_below(&driver->random, driver->patience))
        return GO_ON;
    return (Directive)random_between(&driver->random, WRAP_UP, ABORT);
}

static void found(void *context, const Solution *solution) {
    Driver *driver = context;
    assert_true(solution_improves(solution, driver->best));
    solution_free(driver->best);
    driver->best = solution_copy(solution);
}

static void drive(Driver *driver, const Model *model, const Options *options, SearchSetup setup) {
    setup.poll = poll;
    setup.found = found;
    setup.context = driver;
    Search *search = search_create(model, options, &setup);
    NodeVec open = {0};
    VEC_PUSH(open, node_create());
    for (; open.size > 0 && !driver->error.kind; driver->leases++) {
        int index = random_below(&driver->random, open.size);
        SWAP(open.at[index], VEC_LAST(open));
        SearchReport report = {0};
        search_run(search, VEC_POP(open), &report);
        assert_null(report.abandoned_why);
        driver->error = report.error;
        VEC_APPEND(open, report.open.at, report.open.size);
        VEC_CLEAR(report.open);
        search_report_free(&report);
    }
    nodes_free(&open);
    search_destroy(search);
}

static Directive abort_thrice(void *context, const Pulse *pulse) {
    (void)pulse;
    int *polls = context;
    return ++*polls <= 3 ? ABORT : GO_ON;
}

// The rows x[i] + x[i + 1] >= 1 come many times over, and the one that decides comes last.
static void loading_goes_on_after_an_interruption(void **state) {
    (void)state;
    enum { ROWS = 400000 };
    Model model = {.exact = true};
    for (Var var = 0; var < 3; var++)
        model_add_boolean(&model);
    for (int i = 0; i < ROWS; i++)
        model_add_row(&model, (Term[]){{i % 2, 1}, {i % 2 + 1, 1}}, 2, 1, INFINITY);
    model_add_row(&model, (Term[]){{0, 1}, {1, 2}, {2, 1}}, 3, -INFINITY, 1);
    Options options = options_default();
    Search *search =
        search_create(&model, &options, &(SearchSetup){.poll = abort_thrice, .context = &(int){0}});
    for (int run = 0; run < 3; run++) {
        SearchReport report = {0};
        search_run(search, node_create(), &report);
        assert_int_equal(report.open.size, run < 2);
        assert_int_equal(report.has_refuted, run == 2);
        search_report_free(&report);
    }
    search_destroy(search);
    model_free(&model);
}

static void every_lead_finds_the_optimum_despite_interruptions(void **state) {
    (void)state;
    int leases = 0, rounds = test_rounds(900);
    for (int round = 0; round < rounds; round++) {
        Driver driver = {.random = {(uint64_t)round}, .patience = 2};
        MipShape shape = {.variables = 12,
                          .rows = 7,
                          .exact = round % 2,
                          .conditional = round % 5 < 2,
                          .clauses = round % 7 < 3,
                          .functions = round % 4 == 1};
        Model model = random_mip(&driver.random, shape);
        Solution *optimum = brute_force_optimum(&model);
        Options options = options_default();
        options.lead = round % 3;
        options.heuristics = round % 11 < 4;
        options.cuts = round % 13 < 6;
        drive(&driver, &model, &options, (SearchSetup){.known = optimum, .sharing = true});
        if (driver.error.kind || !driver.best != !optimum ||
            (optimum && fabs(driver.best->objective - optimum->objective) > 1e-6))
            fail_msg("round %d: %s", round, driver.error.message);
        leases += driver.leases;
        solution_free(driver.best);
        solution_free(optimum);
        model_free(&model);
    }
    assert_true(leases > rounds);
}

// Maximise 3 x + 2 y with both in [0, 10].
static Model box(void) {
    Model model = {.exact = true};
    model_add_variable(&model, VAR_INTEGER, 0, 10, "x");
    model_add_variable(&model, VAR_INTEGER, 0, 10, "y");
    model.variables.at[0].cost = -3;
    model.variables.at[1].cost = -2;
    return model;
}

// Rejects points with x + y > 7, and offers x + y <= *limit as its reason.
static bool judge_sum(void *limit, coppice_engine *engine) {
    if (coppice_value(engine, 0) + coppice_value(engine, 1) <= 7)
        return true;
    coppice_learn_row(engine, 2, (coppice_var[]){0, 1}, (int64_t[]){1, 1}, -COPPICE_INFINITY,
                      *(int64_t *)limit);
    return false;
}

static Driver solve_box(int64_t limit, int lead, const Solution *known) {
    Model model = box();
    Options options = options_default();
    options.lead = lead;
    options.heuristics = false;
    const coppice_theory *theory = &(coppice_theory){
        .abi = COPPICE_THEORY_ABI, .name = "sum", .data = &limit, .judge = judge_sum};
    Driver driver = {0};
    drive(&driver, &model, &options,
          (SearchSetup){.theories = &theory, .theory_count = 1, .known = known});
    model_free(&model);
    return driver;
}

static void a_theory_of_lazy_rows_is_obeyed(void **state) {
    (void)state;
    for (int lead = 0; lead < 3; lead++) {
        Driver driver = solve_box(7, lead, NULL);
        assert_int_equal(driver.error.kind, ERROR_NONE);
        assert_true(driver.best->objective == -21);
        solution_free(driver.best);
    }
}

static void a_row_that_the_candidate_satisfies_is_the_theorys_error(void **state) {
    (void)state;
    for (int lead = 0; lead < 3; lead++) {
        Driver driver = solve_box(25, lead, NULL);
        assert_int_equal(driver.error.kind, ERROR_THEORY);
        assert_non_null(strstr(driver.error.message, "theory sum rejected"));
        solution_free(driver.best);
    }
}

static void the_step_that_loses_a_known_optimum_is_named(void **state) {
    (void)state;
    Model model = box();
    Solution *known = solution_create(&model);
    solution_set(known, 0, 7);
    solution_evaluate(known, &model);
    Driver driver = solve_box(6, 1, known);
    assert_non_null(strstr(driver.error.message, "a learned row loses the known optimum"));
    solution_free(driver.best);
    solution_free(known);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loading_goes_on_after_an_interruption),
        cmocka_unit_test(every_lead_finds_the_optimum_despite_interruptions),
        cmocka_unit_test(a_theory_of_lazy_rows_is_obeyed),
        cmocka_unit_test(a_row_that_the_candidate_satisfies_is_the_theorys_error),
        cmocka_unit_test(the_step_that_loses_a_known_optimum_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
