// Sparse models too large for brute force, with untidy numbers, built around one point at which
// many rows and bounds are tight. Rounding errors must not lose that point, or spoil its way back.
#include "base/random.h"
#include "model/check.h"
#include "presolve/presolve.h"
#include "support/testing.h"

static double draw_coef(Random *random) {
    double sign = random_below(random, 2) ? 1 : -1;
    switch (random_below(random, 4)) {
    case 0:
        return sign * pow(10, 5 * random_unit(random) - 2);
    case 1:
        return sign * random_between(random, 1, 30) / 10;
    default:
        return sign;
    }
}

static double add_column(Model *model, Random *random) {
    int kind = random_below(random, 4);
    double upper = kind == 0 ? 1 : random_between(random, 1, 200);
    double value =
        random_below(random, 2) ? upper * random_below(random, 2) : upper * random_unit(random);
    Var var = model_add_variable(model, kind < 2 ? VAR_INTEGER : VAR_CONTINUOUS, 0,
                                 kind && !random_below(random, 3) ? INFINITY : upper, NULL);
    model->variables.at[var].cost = random_below(random, 3) ? draw_coef(random) : 0;
    return kind < 2 ? nearbyint(value) : value;
}

static void add_row_through(Model *model, Random *random, const double *point) {
    Term terms[6];
    int size = random_between(random, 1, COUNT_OF(terms)), sense = random_below(random, 3);
    for (int i = 0; i < size; i++)
        terms[i] = (Term){random_below(random, model->variables.size), draw_coef(random)};
    double sum = terms_activity(terms, size, point);
    double slack = sense && random_below(random, 2) ? 20 * random_unit(random) : 0;
    model_add_row(model, terms, size, sense == 1 ? -INFINITY : sum - slack,
                  sense == 2 ? INFINITY : sum + slack);
}

static void round_trip(const Model *model, Solution *point, int seed) {
    Options options = options_default();
    Error error = {0};
    Presolved *presolved =
        presolve(model, &(PresolveRequest){.options = &options, .known = point}, &error);
    if (!presolved)
        fail_msg("seed %d: %s", seed, error.message);
    Solution *back = postsolve(presolved, presolved_known(presolved));
    if (!check_solution(model, back, &error))
        fail_msg("seed %d, back: %s", seed, error.message);
    double expected = presolved_known(presolved)->objective;
    assert_true(fabs(back->objective - expected) <= 1e-6 * MAX(1, fabs(expected)));
    solution_free(back);
    presolved_free(presolved);
}

static void plant(int seed) {
    Random random = {(uint64_t)seed};
    Model model = {0};
    double values[60];
    int size = random_between(&random, 10, COUNT_OF(values));
    for (Var var = 0; var < size; var++)
        values[var] = add_column(&model, &random);
    for (int count = random_between(&random, size / 2, size); count > 0; count--)
        add_row_through(&model, &random, values);
    Solution *point = solution_create(&model);
    for (Var var = 0; var < size; var++)
        solution_set(point, var, values[var]);
    round_trip(&model, point, seed);
    solution_free(point);
    model_free(&model);
}

static void a_planted_point_survives_the_round_trip(void **state) {
    (void)state;
    for (int seed = 0; seed < test_rounds(1000); seed++)
        plant(seed);
    plant(19932); // substitution leaves a row whose one coefficient is rounding noise
    plant(43889); // these two pin a column between bounds that both have a safety margin
    plant(44367);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_planted_point_survives_the_round_trip)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
