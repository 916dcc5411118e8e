#include "model/check.h"
#include "model/lower.h"
#include "support/model_text.h"
#include "support/random_mip.h"
#include "support/testing.h"

typedef struct {
    Model original, lowered;
    bool share;
    int solutions;
} Pair;

static void assert_extends(void *context, const Solution *solution) {
    Pair *pair = context;
    Solution *extended = solution_lower(&pair->original, solution, pair->share);
    Error why = {0};
    if (!check_solution(&pair->lowered, extended, &why))
        fail_msg("%s", why.message);
    assert_true(extended->objective == solution->objective);
    solution_free(extended);
    pair->solutions++;
}

static void assert_projects(void *context, const Solution *solution) {
    const Pair *pair = context;
    Solution projected = *solution;
    projected.size = pair->original.variables.size;
    assert_true(check_solution(&pair->original, &projected, &(Error){0}));
}

// Lowering sees bounds widened to `reach`. The enumeration stays within small ones.
static void lower_with_reach(Pair *pair, double reach) {
    Model narrow = model_copy(&pair->original);
    VEC_EACH (variable, pair->original.variables) {
        if (variable->upper > 1)
            variable->upper = fmax(variable->upper, reach);
        if (variable->lower < 0)
            variable->lower = fmin(variable->lower, -reach);
    }
    pair->lowered = model_copy(&pair->original);
    model_lower(&pair->lowered, pair->share);
    assert_false(model_needs_lowering(&pair->lowered));
    each_solution(&narrow, assert_extends, pair);
    for (Var var = 0; reach > 0 && var < narrow.variables.size; var++) {
        Variable *variable = &pair->lowered.variables.at[var];
        variable->lower = fmax(variable->lower, -4);
        variable->upper = fmin(variable->upper, 4);
    }
    each_solution(&pair->lowered, assert_projects, pair);
    model_free(&narrow);
}

static void lowering_keeps_exactly_the_solutions(void **state) {
    (void)state;
    static const double reaches[] = {0, 1e5, INFINITY};
    int solutions = 0;
    for (int seed = 0; seed < test_rounds(600); seed++) {
        Random random = {(uint64_t)seed};
        Pair pair = {.original =
                         random_mip(&random, (MipShape){4, 2, .exact = seed % 2, .sets = true}),
                     .share = seed % 5 > 0};
        lower_with_reach(&pair, reaches[seed % 3]);
        solutions += pair.solutions;
        model_free(&pair.original);
        model_free(&pair.lowered);
    }
    assert_true(solutions > 0);
}

static void bounded_variables_need_no_conditional_rows(void **state) {
    (void)state;
    Model model = model_from_text(FORMAT_LP, "Min\n x\nBounds\n 2 <= x <= 9\nSemi\n x\nEnd");
    assert_true(model_needs_lowering(&model));
    model_lower(&model, true);
    char *text = model_describe(&model);
    assert_string_equal(text, "min +1 x\nx [0,9]\nint _1 [0,1]\n"
                              ": +1 x -9 _1 [-inf,0]\n: +1 x -2 _1 [0,inf]\n");
    free(text);
    model_free(&model);
}

static void overlapping_sets_share_their_switches(void **state) {
    (void)state;
    for (int share = 0; share < 2; share++) {
        Model model = model_from_text(FORMAT_LP, "Min\n x + y + z\nSOS\n a: S1:: x:1 y:2\n"
                                                 " b: S1:: y:1 z:2\n c: S1:: x:1 z:2\nEnd");
        model_lower(&model, share);
        assert_int_equal(model.variables.size, share ? 3 + 3 : 3 + 6);
        model_free(&model);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lowering_keeps_exactly_the_solutions),
        cmocka_unit_test(bounded_variables_need_no_conditional_rows),
        cmocka_unit_test(overlapping_sets_share_their_switches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
