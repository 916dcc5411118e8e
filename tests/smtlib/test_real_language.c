// Scripts with the sort Real: what their terms mean, and how their values are written.
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

#define REALS "(declare-const x Real)(declare-const y Real)(declare-const z Real)"
#define OTHERS "(declare-const i Int)(declare-const p Bool)(declare-const q Bool)"
#define ALL REALS OTHERS "(declare-fun f (Real) Real)(declare-const a (Array Real Real))"
#define K "(as const (Array Real Real))"

// Each check is the first of its script, and so goes through every simplification.
static void expect_valid_afresh(const char *declarations, const char *formula) {
    CharVec script = {0};
    text_format(&script, "%s(assert (not %s))(check-sat)(reset)%s(assert %s)(check-sat)",
                declarations, formula, declarations, formula);
    expect_replies(script.at, "unsat sat");
    VEC_FREE(script);
}

static void nothing_is_rounded(void **state) {
    (void)state;
    expect_replies(REALS "(assert (< 0 x y 1))(check-sat)", "sat");
    expect_replies(REALS "(assert (= (* 2 x) (+ (* 4 y) 1)))(check-sat)", "sat");
    expect_replies(REALS "(assert (< 0 x 1))(assert (< 0 y 1))(assert (< 0 z 1))"
                         "(assert (distinct x y z 0.5))(check-sat)",
                   "sat");
    expect_replies(REALS "(assert (<= x y))(assert (< y z))(assert (<= z x))(check-sat)", "unsat");
    expect_valid_afresh(ALL, "(= (not (<= x 2.5)) (> x 2.5) (< (- 5) (* 2 x) (+ (* 4 x) (- 5))))");
    expect_valid_afresh(ALL, "(=> (and (<= 0 x 1) (distinct x 0 1)) (< 0 x 1))");
    expect_valid_afresh(ALL, "(=> (or (= x 0.5) (= x 2.5)) (< 0.4 x 2.6))");
    expect_valid_afresh(ALL, "(=> (< x 100000000000000000000.5) (< x 100000000000000000000.75))");
}

static void terms_mean_what_the_standard_says(void **state) {
    (void)state;
    expect_valid_afresh(ALL, "(= (+ (/ x 3) (/ x 6.0) (* 0.5 x)) x (/ x 2 0.5) (- (/ x (- 1))))");
    expect_valid_afresh(ALL, "(= (abs (/ x 2)) (ite (< x 0) (* x (- 0.5)) (* x 0.5)))");
    expect_valid_afresh(ALL, "(= (* x (ite p 0.5 2)) (/ x (ite p 2 0.5)) (ite p (/ x 2) (+ x x)))");
    expect_valid_afresh(ALL, "(= (< (ite p x (ite q 1 2.5)) 2.5) (ite p (< x 2.5) q))");
    expect_valid_afresh(ALL, "(and (<= (to_int x) x) (< x (+ (to_int x) 1)))");
    expect_valid_afresh(ALL, "(= (to_int (+ (/ x 2) i 3)) (+ (to_int (* 0.5 x)) i 3))");
    expect_valid_afresh(ALL, "(=> (< (- 1) x 1) (= (is_int x) (= x 0)))");
    expect_valid_afresh(ALL, "(=> (and (= x (- 2.5)) (= i (to_int x))) (= i (- 3)))");
    expect_valid_afresh(ALL "(define-fun mean ((s Real) (t Real) (n Real)) Real (/ (+ s t) n))",
                        "(let ((m (mean x i 2))) (=> (< x i) (< x m i)))");
}

static void division_by_zero_is_a_function(void **state) {
    (void)state;
    expect_valid_afresh(ALL, "(=> (<= x y x) (= (/ x 0) (/ y 0.0)))");
    expect_valid_afresh(ALL, "(=> (= x 1) (= (/ x 0) (/ 1 0)))");
    expect_replies(REALS "(assert (= (/ 1 0) 0.5))(assert (= (/ 2 0) 7))(check-sat)"
                         "(get-value ((/ 1.0 0.0)))",
                   "sat (((/ 1.0 0.0) (/ 1.0 2.0)))");
}

static void functions_and_arrays_take_reals(void **state) {
    (void)state;
    expect_valid_afresh(ALL, "(=> (<= (* 2 x) i (* 2 x)) (= (f x) (f (/ i 2))))");
    expect_valid_afresh(ALL, "(= (f 1) (f 1.0) (f (/ 3 3)))");
    expect_valid_afresh(ALL, "(= (select (store a x 1) 0.5) (ite (= x 0.5) 1 (select a 0.5)))");
    expect_valid_afresh(ALL, "(= (= (" K " x) (" K " 2)) (= x 2))");
    expect_replies(REALS "(declare-fun g (Real Int) Real)(assert (= (g (/ 1 3) 2) (- 0.25)))"
                         "(assert (= x y z 0))(check-sat)(get-model)",
                   "sat ( (define-fun x () Real 0.0) (define-fun y () Real 0.0)"
                   " (define-fun z () Real 0.0) (define-fun g ((x!0 Real) (x!1 Int)) Real"
                   " (ite (and (= x!0 (/ 1.0 3.0)) (= x!1 2)) (- (/ 1.0 4.0)) 0.0)) )");
    expect_replies(ALL "(assert (= a (store (" K " 0.5) (- 1) 2)))(check-sat)"
                       "(get-value (a (select a (/ 1 7))))",
                   "sat ((a (store (" K " (/ 1.0 2.0)) (- 1.0) 2.0))"
                   " ((select a (/ 1 7)) (/ 1.0 2.0)))");
}

static void a_long_distinct_takes_reals(void **state) {
    (void)state;
    CharVec formula = {0};
    text_add(&formula, "(=> (= (* 2 x) y 7) (not (distinct x");
    for (int k = 0; k < 130; k++)
        text_format(&formula, " %d.5", k);
    text_add(&formula, ")))");
    expect_valid_afresh(REALS, formula.at);
    VEC_FREE(formula);
}

static void numerals_follow_the_logic(void **state) {
    (void)state;
    expect_replies("(check-sat)(eval -1.5)(eval (+ -0.0 2))", "sat (- (/ 3.0 2.0)) 2.0");
    expect_rejection("(assert (< -1.5.0 0))", "unknown constant '-1.5.0'");
    expect_replies("(set-logic QF_LRA)(check-sat)(eval (+ 1 2))", "sat 3.0");
    expect_replies("(set-logic QF_RDL)(reset)(check-sat)(eval (+ 1 2))", "sat 3");
    expect_replies("(set-logic QF_AUFLIRA)(check-sat)(eval 3)(eval (+ 1 2.0))", "sat 3 3.0");
    expect_valid_afresh("(set-logic QF_UFLRA)" ALL, "(< (mod (+ i 1) 2) 2)");
}

static void values_are_written_in_lowest_terms(void **state) {
    (void)state;
    expect_replies(REALS "(assert (< x x))(minimize (* x 0.00000000000000000000125))(check-sat)",
                   "unsat");
    expect_replies(
        REALS "(assert (= (* 3 x) 1))(assert (= (+ x y z) (- 2)))(assert (= (- y z) 1))"
              "(check-sat)(get-value (x y (* 6 y) (to_int z)))",
        "sat ((x (/ 1.0 3.0)) (y (- (/ 2.0 3.0))) ((* 6 y) (- 4.0)) ((to_int z) (- 2)))");
    expect_replies(REALS "(assert (= x 0.00000000000000000000125))(check-sat)(eval x)",
                   "sat (/ 1.0 800000000000000000000.0)");
}

#define TABLE(last)                                                                                \
    ALL "(assert (=> (and (not p) (not q)) (= x 1)))(assert (=> (and p (not q)) (= x 1.5)))"       \
        "(assert (=> (and (not p) q) (= x 3)))" last                                               \
        "(assert (and p (> x 2.9)))(assert (=> (> y 0) q))"

static void only_whole_additive_tables_become_sums(void **state) {
    (void)state;
    expect_replies(TABLE("(assert (=> (and p q) (= x 3.5)))") "(check-sat)(eval x)",
                   "sat (/ 7.0 2.0)");
    expect_replies("(declare-const r Bool)" TABLE(
                       "(assert (=> (and r q) (= x 3.5)))") "(assert (= x 9))(check-sat)(eval r)",
                   "sat false");
    const char *const lasts[] = {"3.5", "4"};
    for (int i = 0; i < 2; i++) {
        CharVec script = {0};
        text_format(&script,
                    ALL
                    "(assert (=> (and (not p) (not q)) (= x 1)))"
                    "(assert (=> (and p (not q)) (= x 1.5)))(assert (=> (and (not p) q) (= x 3)))"
                    "(assert (=> (and p q) (= x %s)))(assert (> x 3.7))(check-sat)",
                    lasts[i]);
        Dialogue dialogue = dialogue_run(script.at, NULL);
        assert_string_equal(dialogue.replies.at, i ? "sat" : "unsat");
        assert_int_equal(stats_tally(&dialogue.result.outcome.stats, "recover_sums")->successes,
                         !i);
        dialogue_free(&dialogue);
        VEC_FREE(script);
    }
}

static void a_core_names_the_strict_cycle(void **state) {
    (void)state;
    expect_replies(REALS "(assert (! (< x y) :named a))(assert (! (> z 0.5) :named b))"
                         "(assert (! (<= y x) :named c))(check-sat)(get-unsat-core)",
                   "unsat (a c)");
}

static void what_is_not_linear_or_well_sorted_is_refused(void **state) {
    (void)state;
    expect_rejection(ALL "\n(assert (= (* x y) 1))",
                     "test.smt2:2: non-linear terms are not supported: '*' has two factors");
    expect_rejection(ALL "(assert (= (/ 1 x) 1))", "'/' has a divisor that is not constant");
    expect_rejection(ALL "(assert (= (* i (ite p x 0)) 1))", "non-linear");
    expect_rejection(ALL "(assert (= (div x 2) 1))", "argument 1 of 'div' has sort Real, not Int");
    expect_rejection(ALL "(assert (= x p))", "argument 2 of '=' has sort Bool, not Real");
    expect_rejection(ALL "(assert (= (* x (^ 0.5 100000)) 1))", "a denominator has more than");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_is_rounded),
        cmocka_unit_test(terms_mean_what_the_standard_says),
        cmocka_unit_test(division_by_zero_is_a_function),
        cmocka_unit_test(functions_and_arrays_take_reals),
        cmocka_unit_test(a_long_distinct_takes_reals),
        cmocka_unit_test(numerals_follow_the_logic),
        cmocka_unit_test(values_are_written_in_lowest_terms),
        cmocka_unit_test(only_whole_additive_tables_become_sums),
        cmocka_unit_test(a_core_names_the_strict_cycle),
        cmocka_unit_test(what_is_not_linear_or_well_sorted_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
