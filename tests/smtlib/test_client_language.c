// What Z3's and pySMT's users write beyond the standard's integer logics.
#include "smtlib/text.h"
#include "support/dialogue.h"
#include "support/testing.h"

#define INTS "(declare-const x Int)(declare-const y Int)(declare-const z Int)"
#define BOOLS "(declare-const p Bool)(declare-const q Bool)(declare-const r Bool)"
#define COLORS "(declare-datatype C ((red) (green) (blue)))(declare-const c C)(declare-const d C)"
#define K "(as const (Array Int Int))"

static void constant_arrays_are_constant(void **state) {
    (void)state;
    expect_valid(INTS, "(= (select (store (" K " 7) x 1) y) (ite (= x y) 1 7))");
    expect_valid(INTS, "(= (= (" K " x) (" K " y)) (= x y))");
    expect_valid(INTS, "(distinct (store (" K " 0) x 1) (store (" K " 1) y 0))");
    expect_valid(INTS, "(= (= (store (" K " x) y z) (" K " x)) (= x z))");
    expect_valid(INTS "(declare-fun f (Int) (Array Int Int))",
                 "(=> (and (= (f x) (" K " 3)) (<= x y x)) (= (select (f y) z) 3))");
    expect_valid("", "(= (store (store ((as const (Array Bool Int)) 0) true 1) false 1)"
                     "((as const (Array Bool Int)) 1))");
    expect_valid(
        BOOLS "(define-sort I () (Array Bool Bool))(declare-const i I)"
              "(declare-const a (Array I Int))",
        "(=> (= a (store ((as const (Array I Int)) 4) ((as const I) p) 4)) (= (select a i) 4))");
    expect_replies("(declare-const a (Array Int Int))(declare-const i Int)(assert (= i 2))"
                   "(assert (= (store a i 5) (" K " 5)))(assert (= (select a 2) 0))(check-sat)"
                   "(get-value (a (select a 99)))",
                   "sat ((a (store (" K " 5) 2 0)) ((select a 99) 5))");
    expect_rejection("(assert (= ((as const Int) 0) 0))", "'const' needs the sort of an array");
    expect_rejection("(assert (= (" K " true) (" K " 0)))", "has sort Bool, not Int");
}

static void enumerations_have_just_their_elements(void **state) {
    (void)state;
    expect_valid(COLORS, "(or ((_ is red) c) (is-green c) ((_ is (blue () C)) c))");
    expect_valid(COLORS "(declare-fun f (Int) C)", "(not (distinct (f 0) (f 1) c d))");
    expect_valid(COLORS "(declare-const a (Array Int C))",
                 "(or (= a (store a 0 red)) (= a (store a 0 green)) (= a (store a 0 blue)))");
    expect_valid(COLORS "(declare-const a (Array C Int))",
                 "(= (store (store (store a red 1) green 1) blue 1) ((as const (Array C Int)) 1))");
    expect_valid(COLORS "(define-fun next ((k C)) C (match k ((red green) (green blue) (k red))))",
                 "(= (next (next (next c))) c)");
    expect_valid("(declare-datatypes () ((One only) (Two left right)))(declare-const u One)"
                 "(declare-const t Two)",
                 "(and (= u only) (=> (distinct t left) (= t right)))");
    expect_replies(COLORS
                   "(declare-fun f (C) C)(assert (distinct c red green))(assert (= (f c) green))"
                   "(check-sat)(get-model)",
                   "sat ( (define-fun c () C blue) (define-fun d () C red) "
                   "(define-fun f ((x!0 C)) C (ite (= x!0 blue) green red)) )");
}

static void a_long_enumeration_is_a_finite_index(void **state) {
    (void)state;
    CharVec script = {0};
    text_add(&script, "(declare-datatype N (");
    for (int i = 0; i < 300; i++)
        text_format(&script, "(n%d)", i);
    text_add(
        &script,
        "))(declare-const a (Array N Bool))(assert (distinct a ((as const (Array N Bool)) true)))");
    for (int i = 0; i < 300; i++)
        text_format(&script, "%s(assert (select a n%d))", i == 299 ? "(check-sat)" : "", i);
    text_add(&script, "(check-sat)");
    expect_replies(script.at, "sat unsat");
    VEC_FREE(script);
}

static void enumerations_are_scoped_and_may_share_names(void **state) {
    (void)state;
    expect_replies("(push)(declare-datatype S ((a) (b)))(pop)(declare-sort S 0)(declare-const a S)"
                   "(declare-const b S)(declare-const c S)(assert (distinct a b c))(check-sat)",
                   "sat");
    expect_replies("(declare-datatypes ((A 0) (B 0)) (((none) (one)) ((some) (none))))"
                   "(declare-const b B)(assert (distinct b some))(check-sat)(get-value (b))"
                   "(assert (distinct b (as none B)))(check-sat)",
                   "sat ((b (as none B))) unsat");
    expect_rejection("(declare-datatypes () ((A x) (B x)))(assert (= x x))",
                     "in several enumerations");
    expect_rejection("(declare-datatype A ((x) (x)))", "'x' is already declared");
    expect_rejection("(declare-datatype A ())", "expected a constructor");
    expect_rejection(COLORS "(assert (< c d))", "argument 1 of '<' has sort C, not Int");
    expect_rejection(COLORS "(assert (= c 0))", "argument 2 of '=' has sort Int, not C");
    expect_rejection(COLORS "(assert (match c ((red true) (blue true))))",
                     "no case for some element");
    expect_rejection("(declare-datatypes ((P 0)) (((pair (first Int)))))",
                     "'P' has a constructor with fields");
    expect_rejection("(declare-datatypes ((L 1)) ((par (T) ((nil)))))", "'L' has parameters");
}

static void pseudo_boolean_constraints_are_sums(void **state) {
    (void)state;
    expect_valid(BOOLS, "(= ((_ at-most 1) p q r) (not (or (and p q) (and p r) (and q r))))");
    expect_valid(BOOLS, "(= ((_ at-least 2) p p (not q)) p)");
    expect_valid(BOOLS, "(= ((_ pbeq 5 2 3 5) p q r) (and (= p q) (xor q r)))");
    expect_valid(BOOLS, "(= ((_ pble (- 1) -2 1) p q) ((_ pbge 1 1) p) p)");
    expect_rejection(BOOLS "(assert ((_ pble 1 2) p q))", "'pble' has 1 weights for 2 arguments");
    expect_rejection(INTS "(assert ((_ at-most 1) x))", "argument 1 of 'at-most' has sort Int");
}

static void products_are_taken_case_by_case(void **state) {
    (void)state;
    expect_replies("(check-sat)(get-value ((rem (- 7) 3) (rem 7 (- 3)) (rem (- 7) (- 3))))",
                   "sat (((rem (- 7) 3) 2) ((rem 7 (- 3)) (- 1)) ((rem (- 7) (- 3)) (- 2)))");
    expect_valid(INTS BOOLS, "(= (* (ite p 1 0) x (ite q 2 3)) (ite p (ite q (* 2 x) (* 3 x)) 0))");
    expect_valid(INTS BOOLS, "(= (* x (+ 1 (ite p 1 0) (ite p 0 1))) (+ x x))");
    expect_valid(INTS BOOLS "(define-fun m ((a Int) (b Int)) Int (mod a b))",
                 "(< (m x (ite p 2 5)) 5)");
    expect_rejection(INTS BOOLS "(assert (= (* (ite p y 0) x) 1))", "non-linear");
}

static void reals_without_variables_are_exact(void **state) {
    (void)state;
    expect_valid(INTS, "(= (>= (to_real x) 2.5) (> x 2.999) (>= x 3))");
    expect_valid(INTS, "(= (to_int (/ (to_real x) (- 2.0))) (div (- x) 2))");
    expect_valid(INTS, "(= (is_int (* 0.1 x)) ((_ divisible 10) x))");
    expect_valid(BOOLS "(define-fun half ((n Int)) Real (/ n 2))",
                 "(<= (+ 0.1 0.2) 0.3 (ite p 1 (half 1)))");
    expect_replies(INTS "(assert (= x 3))(check-sat)(get-value ((/ x 6) (* (- 2.0) x)))",
                   "sat (((/ x 6) (/ 1.0 2.0)) ((* (- 2.0) x) (- 6.0)))");
    expect_rejection(INTS "(assert (= (mod 2.0 2) 0))", "has sort Real, not Int");
    expect_rejection(INTS "(assert (= (/ 1 x) 0))", "non-linear");
}

static void notes_and_borrowed_names_are_harmless(void **state) {
    (void)state;
    expect_replies(INTS
                   "(assert (= x 1))(model-add x () Int (- y 3))(model-del y)(check-sat)(eval x)",
                   "sat 1");
    expect_valid("(set-logic QF_UF)(declare-sort Array 2)(declare-sort Real 0)"
                 "(declare-const a (Array Bool Bool))(declare-fun rem ((Array Bool Bool)) Real)",
                 "(= (rem a) (rem a))");
    expect_rejection(
        "(declare-sort Array 2)(declare-const a (Array Int Int))(assert (= 0 (select a 0)))",
        "is not an array");
    expect_valid(INTS "(declare-const m (Array Int Int Int))",
                 "(= (select (store m x y 4) x z) (ite (= y z) (^ 2 2) (select m x z)))");
    expect_valid(INTS, "(= (* x (^ 0.5 3) (^ 2 13)) (* 1024 (^ x 1)))");
    expect_rejection(INTS "(assert (= (^ x 2) 4))", "non-linear");
    expect_rejection("(assert (= (^ 3 1000000000000) 4))", "a product has more than");
    expect_valid(BOOLS, "(iff (implies p q) (or q (not p)))");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(constant_arrays_are_constant),
        cmocka_unit_test(enumerations_have_just_their_elements),
        cmocka_unit_test(a_long_enumeration_is_a_finite_index),
        cmocka_unit_test(enumerations_are_scoped_and_may_share_names),
        cmocka_unit_test(pseudo_boolean_constraints_are_sums),
        cmocka_unit_test(products_are_taken_case_by_case),
        cmocka_unit_test(reals_without_variables_are_exact),
        cmocka_unit_test(notes_and_borrowed_names_are_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
