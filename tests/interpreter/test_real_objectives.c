// Objectives over reals: optima that are reached, approached or infinite, under each priority.
#include "support/dialogue.h"
#include "support/testing.h"

#define REALS "(declare-const x Real)(declare-const y Real)(declare-const p Bool)"
#define ASK "(check-sat)(get-objectives)"
#define OPEN "(interval (* (- 1) oo) oo)"

static void optima_are_exact(void **state) {
    (void)state;
    expect_replies(REALS "(assert (<= (+ (* 3 x) y) 2))(assert (>= y 1))(maximize x)" ASK,
                   "sat (objectives (x (/ 1.0 3.0)) )");
    expect_replies(REALS "(assert (>= x (- 4)))(minimize (/ x 2))" ASK,
                   "sat (objectives ((/ x 2) (- 2)) )");
    // Substitution leaves a fraction for the objective.
    expect_replies(REALS "(assert (= (* 7 y) (+ x 1)))(assert (>= x 0.5))(minimize y)" ASK,
                   "sat (objectives (y (/ 3.0 14.0)) )");
    expect_replies(REALS "(assert (>= x 0.5))(minimize (* 100000000000000000000 x))" ASK,
                   "sat (objectives ((* 100000000000000000000 x) 50000000000000000000) )");
    expect_replies(REALS "(assert (< x y))(minimize x)" ASK, "sat (objectives (x (* (- 1) oo)) )");
}

static void an_approached_optimum_has_an_epsilon(void **state) {
    (void)state;
    expect_replies(REALS "(assert (> x 2))(minimize x)" ASK "(eval (> x 2))",
                   "sat (objectives (x (+ 2.0 epsilon)) ) true");
    expect_replies(REALS "(assert (> x 0))(minimize x)" ASK, "sat (objectives (x epsilon) )");
    expect_replies(REALS "(assert (< x 0.5))(maximize x)" ASK,
                   "sat (objectives (x (+ (/ 1.0 2.0) (* (- 1.0) epsilon))) )");
    expect_replies(REALS "(assert (or (> x 2) (and p (>= x 2))))(minimize x)" ASK "(eval p)",
                   "sat (objectives (x 2) ) true");
}

static void priorities_combine_real_objectives(void **state) {
    (void)state;
#define TRADE REALS "(assert (<= (+ x y) 1.5))(assert (and (>= x 0.25) (>= y 0)))"
    expect_replies(TRADE "(maximize y)(maximize x)" ASK,
                   "sat (objectives (y (/ 5.0 4.0)) (x (/ 1.0 4.0)) )");
    expect_replies("(set-option :opt.priority box)" TRADE "(assert (< y 1))(maximize y)"
                   "(maximize x)" ASK,
                   "sat (objectives (y (+ 1.0 (* (- 1.0) epsilon))) (x (/ 3.0 2.0)) )");
    expect_replies(TRADE "(assert (< y 1))(maximize y)(maximize x)" ASK,
                   "sat (objectives (y (+ 1.0 (* (- 1.0) epsilon))) (x " OPEN ") )");
    expect_replies(TRADE "(assert-soft (> x 1) :weight 0.5)(assert-soft (> y 1) :weight 0.75)"
                         "(minimize x)" ASK,
                   "sat (objectives ( (/ 1.0 2.0)) (x (/ 1.0 4.0)) )");
}

static void a_pareto_front_has_only_points_that_are_reached(void **state) {
    (void)state;
#define FRONT "(set-option :opt.priority pareto)" REALS "(minimize x)(minimize y)"
    expect_replies(FRONT "(assert (or (and (>= x 0.5) (>= y 2)) (and (>= x 1.5) (>= y 0.25))))"
                         "(check-sat)(eval x)(check-sat)(eval x)(check-sat)",
                   "sat (/ 3.0 2.0) sat (/ 1.0 2.0) unsat");
    expect_replies(FRONT "(assert (and (> x 0) (>= y 0)))(check-sat)(get-info :reason-unknown)",
                   "unknown (:reason-unknown \"an optimum is not reached\")");
    // After the end (1/2, 0) of this front, the sum has no least value, but there are more points.
    expect_replies(FRONT "(assert (and (>= x 0) (>= y 0) (>= (+ (* 2 x) y) 1)))"
                         "(check-sat)(check-sat)(eval (+ (* 2 x) y))(eval (> y 0))",
                   "sat sat 1.0 true");
}

// Every node ties with the incumbent, and only the strict row closes it.
static void an_approached_optimum_closes_the_root_of_a_tree(void **state) {
    (void)state;
    Options options = options_default();
    options.work_limit = 0.01;
    Dialogue dialogue = dialogue_run(
        REALS "(declare-const z Real)(declare-const m Int)(declare-const n Int)"
              "(assert (and (< (- 1) x 6) (< (- 6) y 1) (< 0 z 4) (<= 0 m 5) (<= 0 n 4)))"
              "(assert (< (+ (* 8 x) z) (- 1)))(assert (distinct (+ (* 9 m) (* 2 n) (* 7 y)) 2))"
              "(assert (< (- (* 11 y) (* 9 n)) 1))(minimize z)(check-sat)(get-objectives)",
        &(ScriptSetup){.options = &options});
    assert_string_equal(dialogue.replies.at, "sat (objectives (z epsilon) )");
    assert_int_equal(stats_tally(&dialogue.result.outcome.stats, "exact refutations")->successes,
                     1);
    dialogue_free(&dialogue);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(optima_are_exact),
        cmocka_unit_test(an_approached_optimum_has_an_epsilon),
        cmocka_unit_test(priorities_combine_real_objectives),
        cmocka_unit_test(a_pareto_front_has_only_points_that_are_reached),
        cmocka_unit_test(an_approached_optimum_closes_the_root_of_a_tree),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
