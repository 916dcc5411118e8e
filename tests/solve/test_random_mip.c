// Seeded random models, solved from end to end, against brute force and GLPK. COPPICE_SEED sets the
// first seed, so that a long run can be split and a failure can be repeated. An argument
// selects tests by name, with wildcards.
#include "formats/formats.h"
#include "model/check.h"
#include "solve/solve.h"
#include "support/glpsol.h"
#include "support/model_text.h"
#include "support/random_mip.h"
#include "support/testing.h"

enum { SECONDS = 20 };

static const MipShape open_mixed = {
    .variables = 12, .rows = 9, .continuous = true, .unbounded = true};
static const MipShape open_exact = {.variables = 8, .rows = 7, .exact = true, .unbounded = true};

static bool *flag_of(Options *options, const Option *option) {
    return (bool *)((char *)options + option->offset);
}

static bool is_technique(const Option *option) {
    return option->kind == OPTION_FLAG && strcmp(option->name, "quiet") != 0;
}

// The seeds take turns: the defaults, one switch flipped, many flipped, and many flipped without
// presolve, which would leave the search little to do on such small models.
static Options options_for(int seed, Random *random) {
    Options options = options_default();
    int count = 0;
    for (int i = 0; option_at(i); i++)
        count += is_technique(option_at(i));
    for (int i = 0, number = 0; option_at(i); i++) {
        if (!is_technique(option_at(i)))
            continue;
        bool its_turn = number++ == seed / 4 % MAX(count, 1);
        if (seed % 4 == 1 ? its_turn : seed % 4 > 1 && random_below(random, 4) == 0)
            *flag_of(&options, option_at(i)) ^= true;
    }
    options.presolve &= seed % 4 != 3;
    options.restart_seconds *= seed % 3 > 0;
    options.slice_seconds *= seed % 3 > 0;
    options.seed = seed;
    options.gap = 0;
    options.time_limit = SECONDS;
    return options;
}

// What is wrong with the outcome, or NULL. The optimum is infinite if there is none.
static const char *fault_of(const Model *model, const Outcome *outcome, double optimum) {
    if (isinf(optimum))
        return outcome->status == (optimum > 0 ? STATUS_INFEASIBLE : STATUS_UNBOUNDED)
                   ? NULL
                   : "wrong status";
    if (outcome->status != STATUS_OPTIMAL || !outcome->solution)
        return "wrong status";
    if (!check_solution(model, outcome->solution, &(Error){0}))
        return "infeasible solution";
    double tolerance = model->exact ? 0 : 1e-4 + 1e-6 * fabs(optimum);
    if (fabs(outcome->solution->objective - optimum) > tolerance)
        return "wrong objective";
    return outcome->bound > optimum + tolerance ? "wrong bound" : NULL;
}

static void print_case(const Model *model, Options *options) {
    print_error("options: --seed %d", (int)options->seed);
    for (int i = 0; option_at(i); i++)
        if (is_technique(option_at(i)) && !options_is_default(options, option_at(i)))
            print_error(" --%s=%d", option_at(i)->name, *flag_of(options, option_at(i)));
    print_error("%s\n", model->exact ? " (exact)" : "");
    model_write(stderr, FORMAT_LP, model, NULL, &(Error){0});
}

static bool agrees(const Model *model, int seed, Random *random, double optimum) {
    Options options = options_for(seed, random);
    Outcome outcome = {0};
    Error error = {0};
    bool solved = solve_model(NULL, model, &options, &(SolveHooks){0}, &outcome, &error);
    const char *fault = solved ? fault_of(model, &outcome, optimum) : error.message;
    if (fault) {
        print_error("seed %d: %s: %s %.10g %s, but the minimum is %.10g\n", seed, fault,
                    status_name(outcome.status),
                    outcome.solution ? outcome.solution->objective : NAN, outcome.reason, optimum);
        print_case(model, &options);
    }
    outcome_free(&outcome);
    options_free(&options);
    return !fault;
}

static double brute_force(const Model *model) {
    Solution *best = brute_force_optimum(model);
    double optimum = best ? best->objective : INFINITY;
    solution_free(best);
    return optimum;
}

static Model model_for(Random *random, MipShape shape) {
    shape.conditional = random_below(random, 3) == 0;
    shape.sets = random_below(random, 3) == 0;
    shape.clauses = random_below(random, 4) == 0;
    return random_mip(random, shape);
}

static void compare(MipShape shape, double (*oracle)(const Model *), int usual_rounds) {
    int first = test_first_seed(), rounds = test_rounds(usual_rounds);
    int failures = 0, undecided = 0;
    for (int seed = first; seed < first + rounds && failures < 5; seed++) {
        Random random = {(uint64_t)seed};
        Model model = model_for(&random, shape);
        double optimum = shape.exact ? nearbyint(oracle(&model)) : oracle(&model);
        if (isnan(optimum))
            undecided++;
        else
            failures += !agrees(&model, seed, &random, optimum);
        model_free(&model);
    }
    if (undecided > 0)
        print_message("the oracle left %d of %d models undecided\n", undecided, rounds);
    assert_int_equal(failures, 0);
    assert_true(undecided <= 1 + rounds / 20);
}

static void compare_with_glpsol(MipShape shape, int usual_rounds) {
    if (!glpsol_is_installed()) {
        print_message("skipped: glpsol is not installed\n");
        skip();
    }
    compare(shape, glpsol_optimum, usual_rounds);
}

static void integer_models_agree_with_brute_force(void **state) {
    (void)state;
    compare((MipShape){.variables = 14, .rows = 10}, brute_force, 400);
}

static void exact_models_agree_with_brute_force(void **state) {
    (void)state;
    compare((MipShape){.variables = 14, .rows = 10, .exact = true}, brute_force, 200);
}

static void mixed_models_agree_with_glpk(void **state) {
    (void)state;
    compare_with_glpsol((MipShape){.variables = 24, .rows = 14, .continuous = true}, 100);
}

static void models_with_infinite_bounds_agree_with_glpk(void **state) {
    (void)state;
    compare_with_glpsol(open_mixed, 100);
}

static void exact_models_with_infinite_bounds_agree_with_glpk(void **state) {
    (void)state;
    compare_with_glpsol(open_exact, 50);
}

static void assert_unbounded(MipShape shape, int seed) {
    Random random = {(uint64_t)seed};
    Model model = model_for(&random, shape);
    assert_true(agrees(&model, seed, &random, -INFINITY));
    model_free(&model);
}

// Under these seeds' options, plain diving finds no solution.
static void a_dive_along_the_ray_ends(void **state) {
    (void)state;
    static const int seeds[] = {127, 1147, 2607, 5003};
    for (int i = 0; i < COUNT_OF(seeds); i++)
        assert_unbounded(open_mixed, seeds[i]);
}

// These seeds switch off patching and the lattice search.
static void branching_does_not_hide_a_ray(void **state) {
    (void)state;
    assert_unbounded(open_exact, 334);
    assert_unbounded(open_exact, 9962);
}

// Propagating the cutoff fixes x4 within the tolerance of a row, and the LP's optimum is the
// cutoff.
static void a_node_on_the_cutoff_is_closed(void **state) {
    (void)state;
    Model model = model_from_text(
        FORMAT_LP,
        "Minimize x0 + 4 x1 - x2 - 8 x3 - 5 x4 + 0 x5 - 6 x6 + 0 x7 + 0 x8 - 8 x9 + 8 x10\n"
        "Subject To\n"
        "19 x0 + x1 + 10 x2 + 11 x3 + 5 x4 + 15 x6 + 2 x7 + 3 x9 + 19 x10 <= 18\n"
        "35 x1 + 8 x4 + 13 x5 + 14.75 x6 <= 123.75\n"
        "- 5.25 x0 + 12 x3 + x6 + 7 x8 - 7 x9 + x10 = 7.75\n"
        "-3 <= - x0 - 10 x1 - x5 <= -1\n"
        "Bounds\n x0 = -3\n x4 >= 3\n 3 <= x5 <= 5\n -1 <= x7 <= 2\n x9 <= 8\n"
        "Generals\n x0 x5 x7\nBinaries\n x1 x2 x3 x6 x8 x10\nSemi-continuous\n x4\nEnd\n");
    Random random = {1};
    assert_true(agrees(&model, 12044, &random, -611.0 / 7));
    model_free(&model);
}

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integer_models_agree_with_brute_force),
        cmocka_unit_test(exact_models_agree_with_brute_force),
        cmocka_unit_test(mixed_models_agree_with_glpk),
        cmocka_unit_test(models_with_infinite_bounds_agree_with_glpk),
        cmocka_unit_test(exact_models_with_infinite_bounds_agree_with_glpk),
        cmocka_unit_test(a_dive_along_the_ray_ends),
        cmocka_unit_test(branching_does_not_hide_a_ray),
        cmocka_unit_test(a_node_on_the_cutoff_is_closed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
