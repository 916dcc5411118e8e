// What a script keeps between checks, what that saves, and what checks with objectives tell.
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

#define INTS "(declare-const x Int)(declare-const y Int)"
#define PARETO "(set-option :opt.priority pareto)"

static int64_t successes(Dialogue *dialogue, const char *name) {
    return stats_tally(&dialogue->result.outcome.stats, name)->successes;
}

// Each question fixes a variable of its own, which moves a neighbour and the result of a call.
static int64_t work_of_questions(int base, int questions, bool scoped) {
    CharVec script = {0};
    text_format(&script, "(declare-fun f (Int) Int)(declare-const v0 Int)%s",
                scoped ? "(push)" : "");
    for (int i = 1; i <= base; i++)
        text_format(&script,
                    "(declare-const v%d Int)(declare-const w%d Int)(assert (< v%d w%d (f w%d)))"
                    "(assert (or (< v%d v%d) (> v%d (+ v%d 2))))",
                    i, i, i, i, i, i, i - 1, i, i - 1);
    text_add(&script, "(check-sat)(check-sat)");
    for (int i = 1; i <= questions; i++)
        text_format(&script,
                    "(push)(assert (= v%d %d))(check-sat)(assert (< w%d 0))(check-sat)(pop)", i,
                    100000 + 10 * i, i);
    Dialogue dialogue = dialogue_run(script.at, NULL);
    assert_null(strstr(dialogue.replies.at, "unknown"));
    assert_int_equal(successes(&dialogue, "evaluate model"), 2 + questions);
    int64_t work = dialogue.result.outcome.work;
    dialogue_free(&dialogue);
    VEC_FREE(script);
    return work;
}

static void a_check_costs_what_its_change_costs(void **state) {
    (void)state;
    for (int scoped = 0; scoped < 2; scoped++) {
        int64_t small = work_of_questions(60, 50, scoped) - work_of_questions(60, 0, scoped);
        int64_t large = work_of_questions(600, 50, scoped) - work_of_questions(600, 0, scoped);
        assert_in_range(large, 1, 2 * small);
    }
}

static void add_pigeons(CharVec *script, int holes) {
    for (int i = 0; i <= holes; i++) {
        text_format(script, "(declare-const h%d Int)(assert (or (not crowded) (<= 1 h%d %d)))", i,
                    i, holes);
        for (int j = 0; j < i; j++)
            text_format(script, "(assert (distinct h%d h%d))", i, j);
    }
}

static int64_t conflicts_of_repeats(int repeats) {
    CharVec script = {0};
    text_add(&script, INTS "(declare-const crowded Bool)");
    add_pigeons(&script, 5);
    text_add(&script, "(check-sat)");
    for (int i = 0; i < repeats; i++)
        text_format(&script, "(push)(assert (and crowded (> x %d)))(check-sat)(pop)", i);
    Dialogue dialogue = dialogue_run(script.at, NULL);
    assert_int_equal(dialogue.result.outcome.status, STATUS_INFEASIBLE);
    int64_t conflicts = successes(&dialogue, "decisions, conflicts");
    dialogue_free(&dialogue);
    VEC_FREE(script);
    return conflicts;
}

static void what_was_learned_outlasts_a_pop(void **state) {
    (void)state;
    int64_t once = conflicts_of_repeats(1);
    assert_true(once > 20);
    assert_in_range(conflicts_of_repeats(10), once, once + 10);
}

static void count_presolves(void *context, const Model *before, const Model *after) {
    (void)before;
    (void)after;
    ++*(int *)context;
}

static void only_a_hard_check_is_solved_afresh(void **state) {
    (void)state;
    CharVec script = {0};
    text_add(&script, "(declare-const crowded Bool)");
    add_pigeons(&script, 6);
    text_add(&script, "(check-sat)(check-sat-assuming ((= h0 3)))(check-sat-assuming (crowded))"
                      "(check-sat-assuming ((= h0 4)))");
    int presolves = 0;
    Options options = options_default();
    options.incremental_work = 0.0002;
    options.count_pigeons = false;
    SolveHooks hooks = {.presolved = count_presolves, .context = &presolves};
    Dialogue dialogue =
        dialogue_run(script.at, &(ScriptSetup){.options = &options, .hooks = &hooks});
    assert_string_equal(dialogue.replies.at, "sat sat unsat sat");
    assert_int_equal(presolves, 2);
    dialogue_free(&dialogue);
    VEC_FREE(script);
}

static void an_easy_optimum_needs_no_fresh_solve(void **state) {
    (void)state;
    Dialogue dialogue = dialogue_run(
        INTS "(assert (and (<= 0 x 900) (<= 0 y) (<= (+ (* 2 x) y) 1001)))(check-sat)"
             "(push)(maximize x)(maximize y)(check-sat)(get-objectives)(eval y)(pop)"
             "(assert-soft (> y 999))(assert-soft (> x 7) :weight 2)(check-sat)(get-objectives)"
             "(check-sat-assuming ((> x 600)))(get-unsat-assumptions)",
        NULL);
    assert_string_equal(dialogue.replies.at, "sat sat (objectives (x 500) (y 1) ) 1 "
                                             "sat (objectives ( 1) ) unsat ((> x 600))");
    assert_int_equal(stats_tally(&dialogue.result.outcome.stats, "substitute")->calls, 1);
    dialogue_free(&dialogue);
}

static void later_facts_may_narrow_what_is_settled(void **state) {
    (void)state;
    expect_replies(INTS "(assert (< y x))(check-sat)(check-sat)(assert (or (= x 0) (= x 1)))"
                        "(check-sat-assuming ((> x 1)))(check-sat-assuming ((> x 0)))(eval x)"
                        "(assert (> (* 2 y) 36893488147419103232))(check-sat)",
                   "sat sat unsat sat 1 unsat");
    expect_replies("(check-sat)(push)(declare-const a Int)(declare-fun f (Int) Int)"
                   "(assert (= (f a) a 7))(check-sat)(pop)(declare-const a Bool)"
                   "(declare-fun f (Int) Bool)(check-sat)(get-value (a (f 7)))",
                   "sat sat sat ((a false) ((f 7) false))");
}

static void the_result_outlasts_its_scope(void **state) {
    (void)state;
    Dialogue dialogue = dialogue_run(
        "(declare-const x Int)(check-sat)(push)(declare-const y Int)(assert (= x (- y 1) 4))"
        "(check-sat)(pop)(declare-const z Int)",
        NULL);
    const Solution *solution = dialogue.result.outcome.solution;
    const Model *model = &dialogue.result.model;
    assert_int_equal(solution->size, 2);
    assert_string_equal(model_name(model, model->variables.at[1].name), "y");
    assert_true(solution->values[0] == 4 && solution->values[1] == 5);
    dialogue_free(&dialogue);
}

// Returns how many questions the core took.
static int64_t core_of_cycle(int length) {
    CharVec script = {0}, expected = {0};
    text_add(&expected, "unsat (");
    for (int i = 0; i < length; i++)
        text_format(&script, "(declare-const x%d Int)(declare-const p%d Bool)", i, i);
    for (int i = 0; i < length; i++) {
        text_format(&script, "(assert (! (< x%d x%d) :named c%d))(assert (! p%d :named d%d))", i,
                    (i + 1) % length, i, i, i);
        text_format(&expected, "%sc%d", i ? " " : "", i);
    }
    text_add(&script, "(check-sat)(get-unsat-core)");
    text_add(&expected, ")");
    Dialogue dialogue = dialogue_run(script.at, NULL);
    assert_string_equal(dialogue.replies.at, expected.at);
    int64_t questions = stats_tally(&dialogue.result.outcome.stats, "last solution")->calls;
    dialogue_free(&dialogue);
    VEC_FREE(script);
    VEC_FREE(expected);
    return questions;
}

static void a_core_is_shrunk_within_a_budget(void **state) {
    (void)state;
    assert_int_equal(core_of_cycle(20), 1 + 20);
    assert_in_range(core_of_cycle(1000), 1, 300);
}

static void a_front_starts_over_when_the_question_changes(void **state) {
    (void)state;
#define TWO_POINTS PARETO INTS "(assert (and (<= 0 x 1) (= y (* 2 x))))(minimize x)(maximize y)"
    expect_replies(TWO_POINTS
                   "(check-sat)(eval x)(check-sat)(eval x)(check-sat)(check-sat)(eval x)",
                   "sat 1 sat 0 unsat sat 1");
    expect_replies(TWO_POINTS "(check-sat)(assert (< x 5))(check-sat)(eval x)"
                              "(check-sat-assuming ((> x 0)))(check-sat-assuming ((> x 0)))"
                              "(get-unsat-core)(get-option :opt.priority)",
                   "sat sat 1 sat unsat (error \"test.smt2:1: no core is available: the Pareto "
                   "front has only ended\") pareto");
}

static void a_front_may_be_endless_or_missing(void **state) {
    (void)state;
    expect_replies(PARETO INTS "(assert (= y (* 2 x)))(minimize x)(maximize y)(check-sat)"
                               "(check-sat)(check-sat)",
                   "sat sat sat");
    expect_replies(PARETO INTS "(assert (= x 0))(minimize x)(maximize y)(check-sat)"
                               "(get-info :reason-unknown)",
                   "unknown (:reason-unknown \"an objective is unbounded\")");
    expect_replies(PARETO INTS "(maximize y)(check-sat)(get-objectives)(check-sat)",
                   "sat (objectives (y oo) ) sat");
}

static void a_single_objective_has_no_front(void **state) {
    (void)state;
    expect_replies(PARETO INTS "(assert (< 0 x 5))(maximize x)(check-sat)(check-sat)(check-sat)"
                               "(get-objectives)",
                   "sat sat sat (objectives (x 4) )");
}

// Leaving a pigeon out is easy to find and hard to prove.
static Dialogue place_pigeons(const char *prelude, const char *objective, const Options *options) {
    enum { HOLES = 24 };
    CharVec script = {0}, placed = {0};
    text_format(&script, "%s(declare-fun f (Int) Int)(declare-const n Int)", prelude);
    for (int i = 0; i <= HOLES; i++) {
        text_format(&script,
                    "(declare-const h%d Int)(assert (and (<= -900 h%d 900) (= (f h%d) %d)))", i, i,
                    i, i);
        text_format(&placed, " (ite (<= 1 h%d %d) 1 0)", i, HOLES);
    }
    text_format(&script, "(assert (= n (+%s)))%s(check-sat)(get-objectives)", placed.at, objective);
    Dialogue dialogue = dialogue_run(script.at, &(ScriptSetup){.options = options});
    VEC_FREE(script);
    VEC_FREE(placed);
    return dialogue;
}

static void a_limit_leaves_an_interval(void **state) {
    (void)state;
    Options options = options_default();
    options.work_limit = 0.05;
    for (int maximize = 0; maximize < 2; maximize++) {
        Dialogue dialogue =
            place_pigeons("", maximize ? "(maximize n)" : "(minimize (- 30 n))", &options);
        const Outcome *outcome = &dialogue.result.outcome;
        assert_int_equal(outcome->status, STATUS_FEASIBLE);
        assert_true(isfinite(outcome->bound) && outcome->bound < outcome->solution->objective);
        CharVec expected = {0};
        text_format(&expected, "unknown (objectives (%s (interval %.0f %.0f)) )",
                    maximize ? "n" : "(- 30 n)",
                    maximize ? 0 - outcome->solution->objective : ceil(outcome->bound),
                    maximize ? 0 - ceil(outcome->bound) : outcome->solution->objective);
        assert_string_equal(dialogue.replies.at, expected.at);
        VEC_FREE(expected);
        dialogue_free(&dialogue);
    }
}

static void only_optimising_has_its_own_timeout(void **state) {
    (void)state;
    Dialogue dialogue = place_pigeons("(set-option :opt.timeout 1)", "(maximize n)", NULL);
    assert_string_equal(dialogue.result.outcome.reason, "timeout");
    dialogue_free(&dialogue);
    CharVec script = {0};
    text_add(&script, "(set-option :opt.timeout 1)(declare-const crowded Bool)(assert crowded)");
    add_pigeons(&script, 6);
    text_add(&script, "(check-sat)(get-option :opt.timeout)");
    expect_replies(script.at, "unsat 1");
    VEC_FREE(script);
}

static bool is_interrupted(void *context) {
    return --*(int *)context == 0;
}

// The flag is up for one question only, so the script goes on with what the check left behind.
static void an_interrupted_check_spoils_no_later_one(void **state) {
    (void)state;
    CharVec script = {0};
    text_add(&script, "(declare-const crowded Bool)(check-sat)");
    add_pigeons(&script, 5);
    text_add(&script, "(check-sat-assuming (crowded))(check-sat)(check-sat-assuming (crowded))");
    for (int moment = 1, left = 0; left <= 0; moment++) {
        left = moment;
        SolveHooks hooks = {.interrupted = is_interrupted, .context = &left};
        Dialogue dialogue = dialogue_run(script.at, &(ScriptSetup){.hooks = &hooks});
        int unknown = 0, position = 0;
        for (char *rest, *word = strtok_r(dialogue.replies.at, " ", &rest); word;
             word = strtok_r(NULL, " ", &rest), position++) {
            if (strcmp(word, "unknown") == 0)
                unknown++;
            else
                assert_string_equal(word, position % 2 ? "unsat" : "sat");
        }
        assert_true(position == 4 && unknown <= 1);
        dialogue_free(&dialogue);
    }
    VEC_FREE(script);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_check_costs_what_its_change_costs),
        cmocka_unit_test(what_was_learned_outlasts_a_pop),
        cmocka_unit_test(only_a_hard_check_is_solved_afresh),
        cmocka_unit_test(an_easy_optimum_needs_no_fresh_solve),
        cmocka_unit_test(later_facts_may_narrow_what_is_settled),
        cmocka_unit_test(the_result_outlasts_its_scope),
        cmocka_unit_test(a_core_is_shrunk_within_a_budget),
        cmocka_unit_test(a_front_starts_over_when_the_question_changes),
        cmocka_unit_test(a_front_may_be_endless_or_missing),
        cmocka_unit_test(a_single_objective_has_no_front),
        cmocka_unit_test(a_limit_leaves_an_interval),
        cmocka_unit_test(only_optimising_has_its_own_timeout),
        cmocka_unit_test(an_interrupted_check_spoils_no_later_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
