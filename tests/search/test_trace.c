#include "solve/solve.h"
#include "support/random_mip.h"
#include "support/replay.h"
#include "support/testing.h"

#include <unistd.h>

static char *trace_of(const Model *model, Options options, Outcome *outcome) {
    char path[] = "/tmp/coppice-trace-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "r");
    options.trace = path;
    Error error = {0};
    if (!solve_model(NULL, model, &options, &(SolveHooks){0}, outcome, &error))
        fail_msg("%s", error.message);
    char *text = NULL;
    size_t capacity = 0;
    assert_true(getdelim(&text, &capacity, '\0', file) > 0);
    fclose(file);
    unlink(path);
    return text;
}

// Two knapsacks over eleven items: enough for rounds of cuts and a real tree.
static Model knapsacks(Random *random, bool exact) {
    Model model = {.exact = exact};
    Term rows[2][11];
    for (Var var = 0; var < 11; var++) {
        model_add_variable(&model, VAR_INTEGER, 0, 1, NULL);
        rows[0][var] = (Term){var, random_between(random, 20, 60)};
        rows[1][var] = (Term){var, random_between(random, 20, 60)};
        model.variables.at[var].cost =
            -rows[0][var].coef - rows[1][var].coef - random_below(random, 9);
    }
    model_add_row(&model, rows[0], 11, -INFINITY, 200);
    model_add_row(&model, rows[1], 11, -INFINITY, 200);
    return model;
}

static Model small_model(Random *random, int round) {
    if (round % 10 == 0)
        return knapsacks(random, round % 20 == 0);
    for (;;) {
        MipShape shape = {.variables = 8,
                          .rows = 5,
                          .exact = round % 4 != 1,
                          .conditional = true,
                          .clauses = true,
                          .functions = round % 3 != 0};
        Model model = random_mip(random, shape);
        if (box_size(&model) >= 1 && box_size(&model) <= 4000)
            return model;
        model_free(&model);
    }
}

static void every_step_meets_its_side_condition(void **state) {
    (void)state;
    int uses[RULE_COUNT] = {0};
    for (int round = 0; round < test_rounds(400); round++) {
        Random random = {(uint64_t)round};
        Model model = small_model(&random, round);
        Options options = options_default();
        options.lead = random_below(&random, 3);
        options.heuristics = random_below(&random, 2);
        Outcome outcome = {0};
        char *trace = trace_of(&model, options, &outcome);
        Replay replay = replay_trace(&model, trace);
        if (replay.fault[0] || replay.open > 0)
            fail_msg("round %d, %d left open: %s\n%s", round, replay.open, replay.fault, trace);
        assert_true(replay.objective ==
                    (outcome.solution ? outcome.solution->objective : INFINITY));
        for (int rule = 0; rule < RULE_COUNT; rule++)
            uses[rule] += replay.uses[rule];
        free(trace);
        outcome_free(&outcome);
        model_free(&model);
    }
    for (int rule = 0; rule < RULE_COUNT; rule++)
        if (uses[rule] == 0)
            fail_msg("no trace has %s", trace_rule_names[rule]);
}

static void the_replay_rejects_unsound_steps(void **state) {
    (void)state;
    static const char *const traces[] = {
        "Drop [ ]",
        "Prune [ ]",
        "Drop [ v0 >= 1 ]",
        "Learn [ * ] v0 <= 0",
        "T-Learn [ * ] +1 v0 +1 v1 in -inf 0",
        "Propagate [ ] v1 >= 1",
        "Forget [ * ] v0 <= 0 or v1 <= 0",
        "Branch [ * ] objective >= 0\nRetire [ * , objective >= 0 ] v0 = 1 v1 = 0",
    };
    Model model = {.exact = true};
    model_add_variable(&model, VAR_INTEGER, 0, 1, "x");
    model_add_variable(&model, VAR_INTEGER, 0, 1, "y");
    model.variables.at[0].cost = 1;
    model_add_row(&model, (Term[]){{0, 1}, {1, 1}}, 2, -INFINITY, 1);
    for (int i = 0; i < COUNT_OF(traces); i++)
        assert_string_not_equal(replay_trace(&model, traces[i]).fault, "");
    assert_string_equal(replay_trace(&model, "Learn [ * ] v0 <= 0 or v1 <= 0").fault, "");
    model_free(&model);
}

// Minimise -y where y = f(x) and 0 <= x <= 1: every point is a T-model, and y has no limit.
static void an_unbounded_model_ends_with_unbounded(void **state) {
    (void)state;
    Model model = {.exact = true};
    Var x = model_add_variable(&model, VAR_INTEGER, 0, 1, "x");
    Var y = model_add_variable(&model, VAR_INTEGER, 3, INFINITY, "y");
    model.variables.at[y].cost = -1;
    model_add_atom(&model, model_add_symbol(&model, SYMBOL_FUNCTION, "f"), y, &(Argument){x, 0}, 1);
    Outcome outcome = {0};
    char *trace = trace_of(&model, options_default(), &outcome), expected[100];
    assert_int_equal(outcome.status, STATUS_UNBOUNDED);
    snprintf(expected, sizeof expected, "Unbounded [ * ] v0 = %.0f v1 = %.0f\n",
             outcome.solution->values[x], outcome.solution->values[y]);
    assert_string_equal(trace + strlen(trace) - strlen(expected), expected);
    free(trace);
    outcome_free(&outcome);
    model_free(&model);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_step_meets_its_side_condition),
        cmocka_unit_test(the_replay_rejects_unsound_steps),
        cmocka_unit_test(an_unbounded_model_ends_with_unbounded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
