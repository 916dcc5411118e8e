// Later checks over reals: what they answer, and that they cost what their change costs.
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

#define REALS "(declare-const x Real)(declare-const y Real)"

static const Tally *tally(Dialogue *dialogue, const char *name) {
    return stats_tally(&dialogue->result.outcome.stats, name);
}

// The script's first check is its only fresh solve, but for so many more.
static Dialogue run_in_session(const char *script, int more) {
    Dialogue dialogue = dialogue_run(script, NULL);
    assert_null(strstr(dialogue.replies.at, "unknown"));
    assert_null(strstr(dialogue.replies.at, "error"));
    assert_int_equal(tally(&dialogue, "substitute")->calls, 1 + more);
    assert_int_equal(tally(&dialogue, "evaluate model")->successes,
                     tally(&dialogue, "evaluate model")->calls);
    return dialogue;
}

static void expect_in_session(const char *script, int more, const char *replies) {
    Dialogue dialogue = run_in_session(script, more);
    assert_string_equal(dialogue.replies.at, replies);
    dialogue_free(&dialogue);
}

// The base is chains of five, so no change need go far. In a question, # stands for its number.
static int64_t work_of(const char *question, int questions, int base, bool scoped) {
    CharVec script = {0};
    text_format(&script, "(declare-fun f (Real) Real)%s", scoped ? "(push)" : "");
    for (int i = 1; i <= base; i++) {
        text_format(&script,
                    "(declare-const v%d Real)(declare-const w%d Real)(assert (< v%d w%d (f w%d)))",
                    i, i, i, i, i);
        if (i % 5 != 1)
            text_format(&script, "(assert (or (< v%d v%d) (> v%d (+ v%d 2.5))))", i, i - 1, i,
                        i - 1);
    }
    text_add(&script, "(check-sat)(check-sat)");
    for (int i = 1; i <= questions; i++)
        for (const char *c = question; *c; c++)
            text_format(&script, *c == '#' ? "%d" : "%c", *c == '#' ? i : *c);
    Dialogue dialogue = run_in_session(script.at, 0);
    int64_t work = dialogue.result.outcome.work;
    dialogue_free(&dialogue);
    VEC_FREE(script);
    return work;
}

static void a_check_costs_what_its_change_costs(void **state) {
    (void)state;
    static const char *const QUESTIONS[] = {
        "(push)(assert (= v# (+ 1000 (/ # 7))))(check-sat)(assert (< w# 0))(check-sat)(pop)",
        "(assert (> (* 3 w#) (+ (* 3 v#) # 0.25)))(check-sat)",
        "(push)(assert (= (to_int (- w# v#)) #))(assert (distinct (f v#) w#))(check-sat)(pop)",
        "(push)(assert (>= (* 3 (- w# v#)) #))(minimize (- w# v#))(check-sat)(pop)",
    };
    for (int i = 0; i < 2 * COUNT_OF(QUESTIONS); i++) {
        const char *question = QUESTIONS[i / 2];
        int64_t small = work_of(question, 40, 60, i % 2) - work_of(question, 0, 60, i % 2);
        int64_t large = work_of(question, 40, 600, i % 2) - work_of(question, 0, 600, i % 2);
        assert_in_range(large, 1, 2 * small);
    }
}

static void the_first_real_may_come_late(void **state) {
    (void)state;
    expect_in_session("(declare-const n Int)(assert (< 0 n 3))(check-sat)(check-sat)" REALS
                      "(push)(assert (= (* 4 x) n))(assert (> x 0.25))(check-sat)(eval x)"
                      "(assert (< x 0.5))(check-sat)(pop)(assert (<= 0 y 1))(check-sat)"
                      "(assert (>= y 1))(check-sat)(eval y)(check-sat-assuming ((< y 1)))",
                      0, "sat sat sat (/ 1.0 2.0) unsat sat sat 1.0 unsat");
}

static void a_narrow_gap_takes_a_smaller_delta(void **state) {
    (void)state;
    Dialogue dialogue =
        run_in_session(REALS "(assert (< 0 x y))(assert (<= y 1))(check-sat)(check-sat)"
                             "(assert (< y 0.001))(check-sat)(assert (< y 0.000001))(check-sat)"
                             "(check-sat-assuming ((<= y 0)))",
                       0);
    assert_string_equal(dialogue.replies.at, "sat sat sat sat unsat");
    assert_int_equal(tally(&dialogue, "incremental search")->calls, 1);
    dialogue_free(&dialogue);
}

static void a_reached_optimum_needs_no_fresh_solve(void **state) {
    (void)state;
    expect_in_session(REALS "(assert (and (<= 0 x) (<= 0 y) (<= (+ (* 7 x) y) 100)))(check-sat)"
                            "(push)(maximize x)(minimize (- y 0.5))(check-sat)(get-objectives)"
                            "(eval x)(pop)(assert-soft (> y 99.5))"
                            "(assert-soft (> x 0.1) :weight 1.5)(check-sat)(get-objectives)",
                      0,
                      "sat sat (objectives (x (/ 100.0 7.0)) ((- y 0.5) (- (/ 1.0 2.0))) ) "
                      "(/ 100.0 7.0) sat (objectives ( 1) )");
}

static void other_optima_are_left_to_one(void **state) {
    (void)state;
    expect_in_session(REALS "(assert (> x 2))(check-sat)(push)(minimize x)(check-sat)"
                            "(get-objectives)(pop)(maximize x)(check-sat)(get-objectives)",
                      2, "sat sat (objectives (x (+ 2.0 epsilon)) ) sat (objectives (x oo) )");
}

static void a_core_tells_strict_from_weak(void **state) {
    (void)state;
    expect_replies(REALS "(assert (! (<= x y) :named weak))(assert (! (<= y x) :named back))"
                         "(check-sat)(assert (! (< x y) :named strict))(check-sat)(get-unsat-core)",
                   "sat unsat (back strict)");
}

// The least sum is only approached, and so is that below the first solution.
static void a_front_is_sought_below_several_points(void **state) {
    (void)state;
    expect_replies("(set-option :opt.priority pareto)" REALS
                   "(declare-const u Real)(declare-const v Real)(assert (< (+ 2 y (* 2 x)) 4))"
                   "(assert (< (- 4) (+ (* (- 2) y) x (* 6 v))))(assert (<= 2 (- u x)))"
                   "(assert (<= y x))(minimize (+ (* (- 2) y) (* (- 4) x) (* 6 v)))(maximize v)"
                   "(minimize u)(check-sat)",
                   "sat");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_check_costs_what_its_change_costs),
        cmocka_unit_test(the_first_real_may_come_late),
        cmocka_unit_test(a_narrow_gap_takes_a_smaller_delta),
        cmocka_unit_test(a_reached_optimum_needs_no_fresh_solve),
        cmocka_unit_test(other_optima_are_left_to_one),
        cmocka_unit_test(a_core_tells_strict_from_weak),
        cmocka_unit_test(a_front_is_sought_below_several_points),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
