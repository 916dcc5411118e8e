// What terms and declarations mean, and which ones are refused.
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

#define INTS "(declare-const x Int)(declare-const y Int)(declare-const z Int)"
#define BOOLS "(declare-const p Bool)(declare-const q Bool)(declare-const r Bool)"

static void connectives_associate_as_the_standard_says(void **state) {
    (void)state;
    expect_valid(BOOLS, "(= (=> p q r) (=> p (=> q r)))");
    expect_valid(BOOLS, "(= (xor p q r) (xor r (xor p q)))");
    expect_valid(BOOLS, "(= (= p q r) (or (and p q r) (not (or p q r))))");
    expect_valid(BOOLS, "(not (distinct p q r))");
    expect_valid(BOOLS, "(= (ite p q r) (and (=> p q) (or p r)))");
    expect_valid(INTS, "(= (< x y z) (and (> z y) (>= y (+ x 1))))");
    expect_valid(INTS, "(= (- x y z) (+ x (- y) (* z (- 1))))");
}

static void division_is_euclidean(void **state) {
    (void)state;
    expect_replies("(check-sat)(get-value ((div (- 7) 2) (mod (- 7) 2) (div (- 7) (- 2)) "
                   "(mod 7 (- 2)) (div 100 3 4) (abs -5)))",
                   "sat (((div (- 7) 2) (- 4)) ((mod (- 7) 2) 1) ((div (- 7) (- 2)) 4) "
                   "((mod 7 (- 2)) 1) ((div 100 3 4) 8) ((abs -5) 5))");
    expect_valid(INTS, "(<= 0 (mod (+ (* 6 y) x 8) (- 3)) 2)");
    expect_valid(INTS, "((_ divisible 3) (- x (mod x 3)))");
    expect_valid(INTS, "(>= (abs x) x)");
}

static void division_by_zero_is_some_function(void **state) {
    (void)state;
    expect_replies(INTS "(assert (= (div x 0) 5))(assert (= (mod x 0) (- 9)))(check-sat)"
                        "(assert (<= x y x))(assert (= (div y 0) 6))(check-sat)",
                   "sat unsat");
}

static void numerals_have_any_size(void **state) {
    (void)state;
    expect_replies(INTS "(assert (< 340282366920938463463374607431768211456 (* 3 x) "
                        "340282366920938463463374607431768211459))(check-sat)(get-value (x))",
                   "sat ((x 113427455640312821154458202477256070486))");
    expect_replies(INTS "(declare-fun f (Int) Int)(assert (<= 18446744073709551616 x))"
                        "(assert (< x 18446744073709551617))"
                        "(assert (distinct (f (+ x 1)) (f 18446744073709551617)))(check-sat)",
                   "unsat");
}

static void let_binds_in_parallel_and_shadows(void **state) {
    (void)state;
    expect_valid(INTS, "(= (let ((x y) (y x)) (- x y)) (- |y| x))");
    expect_valid(INTS, "(= (+ (let ((x 1)) (let ((x (+ x 1))) x)) x) (+ x 2))");
    expect_valid("(declare-const |let| Int)", "(let ((|a b| |let|)) (= |a b| (as |let| Int)))");
    expect_rejection("(assert (let ((a true) (a false)) a))", "'a' is bound twice");
}

static void definitions_do_not_capture(void **state) {
    (void)state;
    expect_valid(INTS "(define-fun f ((a Int) (b Int)) Int (- a b x))"
                      "(define-fun g ((x Int) (a Int)) Int (f a x))(define-const c Int (g 1 5))",
                 "(= c (- 4 x))");
    expect_valid(INTS "(define-fun times ((a Int) (b Int)) Int (* a b))",
                 "(= (times 2 x) (+ x x))");
}

static void sorts_can_be_declared_and_defined(void **state) {
    (void)state;
    expect_valid("(declare-sort List 1)(define-sort Map (K V) (Array K (List V)))"
                 "(define-sort Flipped (K V) (Map V K))(declare-const a (Flipped Bool Int))"
                 "(declare-const l (List Bool))(declare-const i Int)(declare-const j Int)",
                 "(=> (<= i j i) (= (select (store a i l) j) l))");
    expect_valid("(declare-sort U 0)(declare-fun select (U) U)(declare-const u U)",
                 "(=> (= (select u) u) (= (select (select u)) u))");
}

static void booleans_are_arguments_with_two_values(void **state) {
    (void)state;
    expect_valid(BOOLS INTS "(declare-fun h (Bool) Int)",
                 "(not (distinct (h (not p)) (h (< x y)) (h (and q r))))");
}

static void a_long_distinct_works_either_way(void **state) {
    (void)state;
    CharVec declarations = {0}, names = {0}, script = {0};
    for (int i = 0; i < 150; i++) {
        text_format(&declarations, "(declare-const v%d Int)", i);
        text_format(&names, " (+ v%d %d)", i, i);
    }
    text_format(&script,
                "%s(define-const d Bool (distinct%s))(check-sat-assuming (d))"
                "(check-sat-assuming (d (<= 3 (- v4 v7) 3)))(check-sat-assuming ((not d)))",
                declarations.at, names.at);
    for (int i = 0; i < 150; i++)
        text_format(&script, "(assert (<= 0 v%d 0))", i);
    text_add(&script, "(check-sat-assuming ((not d)))");
    expect_replies(script.at, "sat unsat sat unsat");
    VEC_FREE(declarations);
    VEC_FREE(names);
    VEC_FREE(script);
}

static void definitions_by_equations_may_be_circular(void **state) {
    (void)state;
    expect_replies(INTS BOOLS "(declare-fun f (Int) Int)(assert (= x (f y)))(assert (= y (f x)))"
                              "(assert (= p (and q (< x y))))(assert (= q (or p r)))(assert r)"
                              "(assert p)(check-sat)(assert (= (f (f x)) (+ x 1)))(check-sat)",
                   "sat unsat");
}

static void what_is_not_supported_is_named(void **state) {
    (void)state;
    expect_rejection("(declare-const b (_ BitVec 8))", "bit-vectors are not supported");
    expect_rejection("(assert (= #xff (_ bv1 8)))", "bit-vectors are not supported");
    expect_rejection("(set-logic QF_AUFBV)", "bit-vectors are not supported");
    expect_rejection("(assert (forall ((x Int)) true))", "quantifiers are not supported");
    expect_rejection(INTS "(assert (> (* x y) 1))", "non-linear terms are not supported");
    expect_rejection(INTS "(assert (> (mod 7 y) 1))", "non-linear terms are not supported");
    expect_rejection(INTS "(define-fun s ((a Int)) Int (* a a))(assert (> (s x) 1))", "non-linear");
    expect_rejection("(declare-datatype L ((nil) (cons (tail L))))", "other than enumerations");
}

static void mistakes_get_their_line_and_cause(void **state) {
    (void)state;
    expect_rejection("\r\n\r; comment\n(assert w)", "test.smt2:4: unknown constant 'w'");
    expect_rejection(INTS "\n(assert (and true\nx\n))",
                     ":2: argument 2 of 'and' has sort Int, not Bool");
    expect_rejection(INTS "(assert x)", "the assertion has sort Int, not Bool");
    expect_rejection(INTS "(assert (= x true))", "argument 2 of '=' has sort Bool, not Int");
    expect_rejection("(assert (not true false))", "'not' takes 1 argument, not 2");
    expect_rejection(INTS "(declare-fun x () Bool)", "'x' is already declared");
    expect_rejection("(declare-const a (Array Int))", "sort 'Array' takes 2 arguments, not 1");
    expect_rejection(INTS "(assert (select x 1))", "argument 1 of 'select' is not an array");
    expect_rejection("(assert (= 1 2x))", "expected a term, not '2x'");
    expect_rejection("(assert\xc2\xa0true)", "not the byte 0xc2");
    expect_rejection("(CHECK-SAT)", "unknown command 'CHECK-SAT'");
    expect_rejection("(assert (and true", "the input ends");
    expect_rejection("(echo \"open)", "never closed");
    expect_rejection("; nothing\n", "the script has no commands");
    expect_rejection("(push 1)(pop 2)", "cannot pop 2 of 1 scopes");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(connectives_associate_as_the_standard_says),
        cmocka_unit_test(division_is_euclidean),
        cmocka_unit_test(division_by_zero_is_some_function),
        cmocka_unit_test(numerals_have_any_size),
        cmocka_unit_test(let_binds_in_parallel_and_shadows),
        cmocka_unit_test(definitions_do_not_capture),
        cmocka_unit_test(sorts_can_be_declared_and_defined),
        cmocka_unit_test(booleans_are_arguments_with_two_values),
        cmocka_unit_test(a_long_distinct_works_either_way),
        cmocka_unit_test(definitions_by_equations_may_be_circular),
        cmocka_unit_test(what_is_not_supported_is_named),
        cmocka_unit_test(mistakes_get_their_line_and_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
