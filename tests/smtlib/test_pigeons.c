// Counting must refute pigeonhole formulas however they are written, and nothing that can hold.
#include "base/random.h"
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

typedef enum { BY_BOOLEANS, BY_RANGES, BY_CONSTANTS, STYLE_COUNT } Style;

// Each choice and each exclusion is left out with this chance.
typedef struct {
    Style style;
    int pigeons, holes;
    double gaps;
    Random random;
} Plan;

static bool keeps(Plan *plan) {
    return random_unit(&plan->random) >= plan->gaps;
}

static void write_pigeon(CharVec *out, Plan *plan, int pigeon) {
    if (plan->style == BY_RANGES) {
        text_format(out, "(declare-const p%d Int)(assert (<= %d p%d %d))", pigeon, !keeps(plan),
                    pigeon, plan->holes - keeps(plan));
        return;
    }
    text_format(out, "(declare-const p%d U)", pigeon);
    for (int hole = 0; hole < plan->holes; hole++)
        text_format(out, "(declare-const b%d.%d Bool)", pigeon, hole);
    text_add(out, "(assert (or false");
    for (int hole = 0; hole < plan->holes; hole++)
        if (keeps(plan))
            text_format(out, plan->style == BY_BOOLEANS ? " b%d.%d" : " (= p%d h%d)", pigeon, hole);
    text_add(out, "))");
}

static void write_exclusions(CharVec *out, Plan *plan, int a, int b) {
    if (plan->style != BY_BOOLEANS && keeps(plan))
        text_format(out, "(assert (distinct p%d p%d))", a, b);
    for (int hole = 0; hole < plan->holes && plan->style == BY_BOOLEANS; hole++)
        if (keeps(plan))
            text_format(out, "(assert (not (and b%d.%d b%d.%d)))", a, hole, b, hole);
}

// Returns whether it is satisfiable, and counts the refutations by counting.
static bool solve(Plan plan, bool counting, int64_t *refutations) {
    CharVec script = {0};
    text_add(&script, "(declare-sort U 0)");
    for (int hole = 0; hole < plan.holes; hole++)
        text_format(&script, "(declare-const h%d U)", hole);
    for (int pigeon = 0; pigeon < plan.pigeons; pigeon++) {
        write_pigeon(&script, &plan, pigeon);
        for (int other = 0; other < pigeon; other++)
            write_exclusions(&script, &plan, other, pigeon);
    }
    text_add(&script, "(check-sat)");
    Options options = options_default();
    options.count_pigeons = counting;
    options.order_constants = false;
    Dialogue dialogue = dialogue_run(script.at, &(ScriptSetup){.options = &options});
    assert_non_null(strstr(dialogue.replies.at, "sat"));
    bool satisfiable = !strstr(dialogue.replies.at, "unsat");
    *refutations += stats_tally(&dialogue.result.outcome.stats, "count_pigeons")->successes;
    dialogue_free(&dialogue);
    VEC_FREE(script);
    return satisfiable;
}

static void large_formulas_are_refuted(void **state) {
    (void)state;
    int64_t refutations = 0;
    for (Style style = 0; style < STYLE_COUNT; style++)
        assert_false(solve((Plan){style, .pigeons = 31, .holes = 30}, true, &refutations));
    assert_false(solve((Plan){BY_RANGES, .pigeons = 141, .holes = 140}, true, &refutations));
    assert_int_equal(refutations, STYLE_COUNT + 1);
}

static void answers_stay_the_same(void **state) {
    (void)state;
    int rounds = test_rounds(600), satisfiable = 0;
    int64_t refutations = 0;
    for (int seed = 0; seed < rounds; seed++) {
        Plan plan = {seed % STYLE_COUNT, .random = {(uint64_t)seed}};
        plan.holes = random_between(&plan.random, 2, 5);
        plan.pigeons = plan.holes + random_between(&plan.random, 0, 1);
        plan.gaps = 0.3 * random_unit(&plan.random) * random_unit(&plan.random);
        bool expected = solve(plan, false, &refutations);
        if (solve(plan, true, &refutations) != expected)
            fail_msg("seed %d", seed);
        satisfiable += expected;
    }
    assert_in_range(satisfiable, rounds / 10, rounds - rounds / 10);
    assert_true(refutations > rounds / 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(large_formulas_are_refuted),
                                       cmocka_unit_test(answers_stay_the_same)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
