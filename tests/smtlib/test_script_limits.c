// Deep terms are read, solved and evaluated; terms that no memory holds are refused.
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

enum { DEPTH = 100000 };

#define PRELUDE                                                                                    \
    "(declare-const x Int)(declare-const y Int)(declare-const p Bool)(declare-const q Bool)"       \
    "(declare-sort U 0)(declare-const u U)(declare-fun f (U) U)(declare-const a (Array Int Int))"

// Adds `count` copies of a piece, with each # replaced by the copy's number and each @ by the next.
static void repeat(CharVec *script, const char *piece, int count) {
    for (int i = 0; i < count; i++) {
        for (const char *at = piece; *at; at++) {
            if (*at == '#' || *at == '@')
                text_format(script, "%d", i + (*at == '@'));
            else
                VEC_PUSH(*script, *at);
        }
    }
    text_terminate(script);
}

typedef struct {
    const char *before, *opening, *middle, *closing, *after;
} Nest;

static CharVec nest(Nest parts, int depth) {
    CharVec script = {0};
    text_format(&script, PRELUDE "%s", parts.before);
    repeat(&script, parts.opening, depth);
    text_add(&script, parts.middle);
    repeat(&script, parts.closing, depth);
    text_add(&script, parts.after);
    return script;
}

static void expect_deep(Nest parts, const char *replies) {
    CharVec script = nest(parts, DEPTH);
    expect_replies(script.at, replies);
    VEC_FREE(script);
}

static void deep_formulas(void **state) {
    (void)state;
    expect_deep((Nest){"(assert ", "(not ", "p", ")", ")(check-sat)(eval p)"}, "sat true");
    expect_deep((Nest){"(assert ", "(and p (or q ", "(< x y)", "))", ")(check-sat)"}, "sat");
    expect_deep((Nest){"(assert ", "(and (> x #) ", "(< x 100001)", ")", ")(check-sat)(eval x)"},
                "sat 100000");
}

static void deep_arithmetic(void **state) {
    (void)state;
    expect_deep((Nest){"(assert (= 7 ", "(+ 1 ", "x", ")", "))(check-sat)(eval x)"},
                "sat (- 99993)");
    expect_deep((Nest){"(assert (= 99999 ", "(ite (= x #) # ", "0", ")", "))(check-sat)(eval x)"},
                "sat 99999");
}

static void deep_absolute_values(void **state) {
    (void)state;
    const char *ending = "))(assert (< x 0))(check-sat)(eval x)";
    expect_deep((Nest){"(assert (= 7 ", "(abs ", "x", ")", ending}, "sat (- 7)");
    expect_deep((Nest){"(assert (= 7 ", "(abs (- ", "x", "))", ending}, "sat (- 7)");
    expect_deep((Nest){"(assert (= 100007 ", "(abs (+ 1 ", "(abs x)", "))", ending}, "sat (- 7)");
    expect_deep(
        (Nest){"(define-fun size ((v Int)) Int (abs v))(assert (= 7 ", "(size ", "x", ")", ending},
        "sat (- 7)");
    expect_replies(PRELUDE "(assert (= x (- 3)))(assert (= y 5))(check-sat)"
                           "(eval (abs (- (abs x) (abs y))))(eval (abs (div (- (abs x)) 2)))"
                           "(eval (abs (ite (< x y) (- (abs y)) (abs x))))",
                   "sat 2 2 5");
}

static void deep_divisions(void **state) {
    (void)state;
    expect_deep((Nest){"(assert (= 3 ", "(mod (+ 1 ", "x", ") 7)",
                       "))(assert (<= 0 x 6))(check-sat)(eval x)"},
                "sat 5");
    expect_deep((Nest){"(assert (= 1 ", "(div ", "x", " 2)", "))(assert (< 0 x 99))(check-sat)"},
                "unsat");
}

static void long_chains_of_names(void **state) {
    (void)state;
    expect_deep((Nest){"(assert (let ((v0 x)) ", "(let ((v@ (- v# y))) ", "(= v100000 5 y)", ")",
                       "))(check-sat)(eval x)"},
                "sat 500005");
    expect_deep((Nest){"(define-fun g0 ((v Int)) Int v)",
                       "(define-fun g@ ((v Int)) Int (+ 1 (g# v)))", "", "",
                       "(assert (= (g100000 x) 0))(check-sat)(eval x)"},
                "sat (- 100000)");
    expect_deep((Nest){"(declare-const v0 Int)", "(declare-const v@ Int)(assert (= v@ (+ v# 2)))",
                       "", "", "(assert (= v100000 0))(check-sat)(eval v0)"},
                "sat (- 200000)");
}

static void deep_calls(void **state) {
    (void)state;
    expect_deep((Nest){"(check-sat)(eval (= u ", "(f ", "u", ")", "))"}, "sat true");
    expect_deep(
        (Nest){"(assert (= x 5))(check-sat)(eval (select ", "(store ", "a", " # @)", " x))"},
        "sat 6");
}

static void expect_too_large(Nest parts, int depth, const char *cause) {
    CharVec script = nest(parts, depth);
    expect_rejection(script.at, cause);
    VEC_FREE(script);
}

static void explosions_are_refused(void **state) {
    (void)state;
    expect_too_large((Nest){"(declare-const b ", "(Array Int ", "Int", ")", ")"}, DEPTH,
                     "at most 500 names");
    expect_too_large(
        (Nest){"(define-sort S0 (T) T)", "(define-sort S@ (T) (S# (Array T T)))", "", "", ""}, 60,
        "at most 500 names");
    expect_too_large(
        (Nest){"(assert (let ((v0 3)) ", "(let ((v@ (* v# v#))) ", "(= x v60)", ")", "))"}, 60,
        "a product has more than");
    expect_too_large((Nest){"(define-fun s0 ((v Int)) Int (* v v))",
                            "(define-fun s@ ((v Int)) Int (s# (s# v)))", "", "",
                            "(assert (= x (s6 3)))"},
                     6, "a product has more than");
    expect_too_large((Nest){"(define-fun g0 ((v U)) U (f v))",
                            "(define-fun g@ ((v U)) U (g# (g# v)))", "", "", ""},
                     60, "definitions expand to more than");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(deep_formulas),          cmocka_unit_test(deep_arithmetic),
        cmocka_unit_test(long_chains_of_names),   cmocka_unit_test(deep_calls),
        cmocka_unit_test(explosions_are_refused), cmocka_unit_test(deep_absolute_values),
        cmocka_unit_test(deep_divisions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
