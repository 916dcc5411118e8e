// Seeded models whose numbers run from 1e-9 to 1e15, against an oracle in rationals. An argument
// selects tests by name, with wildcards.
#include "formats/formats.h"
#include "model/magnitudes.h"
#include "solve/solve.h"
#include "support/decimal_mip.h"
#include "support/testing.h"

typedef struct {
    int agreed, wrong, given_up, undecided; // the last by the oracle
} Tallies;

typedef struct {
    double optimum;
    double above; // by how much a bound may pass it
    double below; // by how much a solution may, which bends a row
} Truth;

static const char *fault_of(const Outcome *outcome, Truth truth, double gap) {
    double optimum = truth.optimum;
    double objective = outcome->solution ? outcome->solution->objective : INFINITY;
    if (outcome->bound > optimum + truth.above)
        return "the bound passes the optimum";
    if (outcome->status == STATUS_UNBOUNDED && isfinite(optimum))
        return "it is not unbounded";
    if (outcome->status != STATUS_UNBOUNDED && optimum - objective > truth.below)
        return "the solution is better than the optimum";
    if (outcome->status == STATUS_UNBOUNDED && optimum == INFINITY && truth.below < INFINITY)
        return "it is infeasible";
    if (outcome->status == STATUS_OPTIMAL &&
        objective - optimum > gap * fabs(objective) + truth.above)
        return "the solution is not optimal";
    return NULL;
}

// The size of an objective's terms, which may cancel.
static double magnitude_of(const Model *model, const Solution *solution, double optimum) {
    double magnitude = fabs(model->offset) + (isfinite(optimum) ? fabs(optimum) : 0);
    for (Var var = 0; solution && var < solution->size; var++)
        magnitude += fabs(model->variables.at[var].cost * solution->values[var]);
    return magnitude;
}

// With so many idle variables a model is too large to be tried exactly first, and so takes the way
// of real ones: doubles with tolerances, and exact arithmetic only in a doubt.
static void pad(Model *model) {
    for (int i = 0; i < 100; i++)
        model_add_variable(model, VAR_CONTINUOUS, 0, 0, NULL);
}

static void compare(int seed, bool padded, Tallies *tallies) {
    Random random = {(uint64_t)seed};
    DecimalMip mip = decimal_mip_random(&random);
    Model model = decimal_mip_model(&mip);
    if (padded)
        pad(&model);
    Options options = options_default();
    options.work_limit = 5;
    Outcome outcome;
    Error error = {0};
    bool solved = solve_model(NULL, &model, &options, NULL, &outcome, &error);
    double optimum = decimal_mip_optimum(&mip),
           size = magnitude_of(&model, outcome.solution, optimum);
    Truth truth = padded ? (Truth){optimum, 1e-6 * (size + model_cost_unit(&model)), INFINITY}
                         : (Truth){optimum, 1e-11 * size, 1e-9 * size};
    const char *fault = !solved          ? error.message
                        : isnan(optimum) ? NULL
                                         : fault_of(&outcome, truth, options.gap);
    bool given_up = outcome.status == STATUS_UNKNOWN || outcome.status == STATUS_FEASIBLE;
    ++*(fault            ? &tallies->wrong
        : given_up       ? &tallies->given_up
        : isnan(optimum) ? &tallies->undecided
                         : &tallies->agreed);
    if (fault || given_up) {
        print_error("seed %d, %s: %s: %s %.17g with bound %.17g; the minimum is %.17g\n", seed,
                    mip.kind, fault ? fault : outcome.reason, status_name(outcome.status),
                    outcome.solution ? outcome.solution->objective : NAN, outcome.bound, optimum);
        model.variables.size = mip.column_count;
        model_write(stderr, FORMAT_LP, &model, NULL, &(Error){0});
    }
    outcome_free(&outcome);
    model_free(&model);
}

static void compare_many(bool padded) {
    int first = test_first_seed(), rounds = test_rounds(400);
    Tallies tallies = {0};
    for (int seed = first; seed < first + rounds; seed++)
        compare(seed, padded, &tallies);
    print_message("%d agree, %d wrong, %d given up, %d left undecided by the oracle\n",
                  tallies.agreed, tallies.wrong, tallies.given_up, tallies.undecided);
    assert_int_equal(tallies.wrong, 0);
    assert_true(1000 * tallies.given_up < rounds);
    assert_true(20 * tallies.undecided < rounds + 20);
}

static void small_models_get_the_exact_answer(void **state) {
    (void)state;
    compare_many(false);
}

static void padded_models_lose_no_solution(void **state) {
    (void)state;
    compare_many(true);
}

int main(int argc, char **argv) {
    if (argc > 1)
        cmocka_set_test_filter(argv[1]);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_models_get_the_exact_answer),
        cmocka_unit_test(padded_models_lose_no_solution),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
