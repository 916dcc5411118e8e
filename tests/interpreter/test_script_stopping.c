// An interrupt may come at any moment of a script. It is heard, and never makes an answer wrong.
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

#include <limits.h>

typedef struct {
    int questions, patience;
} User;

static bool is_interrupted(void *context) {
    User *user = context;
    return ++user->questions > user->patience;
}

static bool has_run(Stats *stats, const char *step) {
    return stats_tally(stats, step)->calls > 0;
}

static Dialogue run_for(User *user, const char *script) {
    SolveHooks hooks = {.interrupted = is_interrupted, .context = user};
    return dialogue_run(script, &(ScriptSetup){.hooks = &hooks});
}

// Interrupts at moments all through the script. Returns how many of the runs ended after the step
// `begun`, but before the step `unreached`.
static int stops_between(const char *script, const char *answer, const char *begun,
                         const char *unreached) {
    User patient = {.patience = INT_MAX};
    Dialogue whole = run_for(&patient, script);
    assert_string_equal(whole.replies.at, answer);
    dialogue_free(&whole);
    int count = 0;
    for (int moment = 0; moment < patient.questions; moment += 1 + moment / 16) {
        Dialogue cut = run_for(&(User){.patience = moment}, script);
        if (strcmp(cut.replies.at, answer) != 0)
            assert_string_equal(cut.replies.at, "unknown");
        assert_int_equal(cut.result.rejection.kind, ERROR_NONE);
        Stats *stats = &cut.result.outcome.stats;
        count += has_run(stats, begun) && !has_run(stats, unreached);
        dialogue_free(&cut);
    }
    return count;
}

static void simplification_is_interrupted(void **state) {
    (void)state;
    enum { LINKS = 3000 };
    CharVec script = {0};
    text_add(&script, "(declare-const x0 Int)(declare-const p Bool)(declare-const y Int)");
    for (int i = 0; i < LINKS; i++)
        text_format(&script, "(declare-const x%d Int)(assert (= x%d (+ x%d 1)))", i + 1, i + 1, i);
    text_format(&script, "(assert (= y (ite p x%d (+ x1 1))))(assert (< y x0))(check-sat)", LINKS);
    assert_true(stops_between(script.at, "unsat", "substitute", "flatten") > 0);
    VEC_FREE(script);
}

// Every candidate is wrong, so a judgement that was cut short must not pass for an acceptance.
static void a_judgement_of_arrays_is_interrupted(void **state) {
    (void)state;
    enum { STORES = 5000 };
    CharVec script = {0};
    text_add(&script, "(declare-const a (Array Int Int))(declare-const i Int)(assert (< i 0))"
                      "(assert (distinct (select a i) (select ");
    for (int i = 0; i < STORES; i++)
        text_add(&script, "(store ");
    text_add(&script, "a");
    for (int i = 0; i < STORES; i++)
        text_format(&script, " %d %d)", i, i);
    text_add(&script, " i)))(check-sat)");
    assert_true(stops_between(script.at, "unsat", "arrays", "read over write") > 0);
    VEC_FREE(script);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simplification_is_interrupted),
        cmocka_unit_test(a_judgement_of_arrays_is_interrupted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
