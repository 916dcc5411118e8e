#include "search/session/fraction.h"

#include "base/memory.h"

void fraction_reduce(Fraction *a) {
    if (!fraction_is_whole(a))
        ratio_reduce(&a->top, &a->bottom);
    if (exact_is(&a->bottom, 1))
        a->bottom.small = 0;
}

bool fraction_is_within(const Fraction *a, double lower, double upper) {
    if (fraction_is_whole(a))
        return num_compare_double(&a->top, lower) >= 0 && num_compare_double(&a->top, upper) <= 0;
    return ratio_compare_double(&a->top, &a->bottom, lower) >= 0 &&
           ratio_compare_double(&a->top, &a->bottom, upper) <= 0;
}

void fraction_add_product(Fraction *sum, const Num *coef, const Fraction *a) {
    if (num_equals(&sum->bottom, &a->bottom)) {
        exact_add_product(&sum->top, coef, &a->top);
        return;
    }
    Num common = exact_copy(ratio_denominator(&sum->bottom)), factor = {0};
    exact_fold_lcm(&common, ratio_denominator(&a->bottom));
    num_floor_divide(&factor, &common, ratio_denominator(&sum->bottom));
    exact_multiply(&sum->top, &sum->top, &factor);
    num_floor_divide(&factor, &common, ratio_denominator(&a->bottom));
    exact_multiply(&factor, &factor, coef);
    exact_add_product(&sum->top, &factor, &a->top);
    exact_free(&sum->bottom);
    exact_free(&factor);
    sum->bottom = common;
}

// (x, y) becomes (y, x + k * y).
static void advance(Num *x, Num *y, const Num *k) {
    num_add_product(x, k, y);
    SWAP(*x, *y);
}

// The ends share the first terms of their continued fractions. Each term that is taken off turns
// the range over, so its open end changes sides. A bottom of 0 is infinity here.
Fraction fraction_simplest(const Fraction *low, const Fraction *high) {
    Fraction from = {exact_copy(&low->top), exact_copy(ratio_denominator(&low->bottom))};
    Fraction to = {exact_copy(&high->top), exact_copy(ratio_denominator(&high->bottom))};
    Fraction before = {.bottom.small = 1}, result = {.top.small = 1};
    Num term = {0}, reach = {0};
    for (bool closed = true, last = false; !last; closed = !closed) {
        (closed ? num_floor_divide : num_ceil_divide)(&term, &from.top, &from.bottom);
        num_add(&term, &term, NUM(closed));
        num_multiply(&reach, &term, &to.bottom);
        last = closed ? num_compare(&reach, &to.top) <= 0 : num_compare(&reach, &to.top) < 0;
        num_subtract(&term, &term, NUM(!last));
        advance(&before.top, &result.top, &term);
        advance(&before.bottom, &result.bottom, &term);
        num_negate(&term, &term);
        advance(&from.top, &from.bottom, &term);
        advance(&to.top, &to.bottom, &term);
        SWAP(from, to);
    }
    fraction_free(&from);
    fraction_free(&to);
    fraction_free(&before);
    num_free(&term);
    num_free(&reach);
    fraction_reduce(&result);
    return result;
}
