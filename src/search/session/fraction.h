// A rational with a denominator of its own, so that one value can change and leave all others be.
// It is in lowest terms, and the bottom of a whole number is 0. So equal numbers look alike.
#pragma once

#include "base/ratio.h"
#include "lp/exact/number.h"

typedef struct {
    Num top, bottom;
} Fraction;

static inline bool fraction_is_whole(const Fraction *a) {
    return exact_is(&a->bottom, 0);
}
static inline bool fraction_equals(const Fraction *a, const Fraction *b) {
    return num_equals(&a->top, &b->top) && num_equals(&a->bottom, &b->bottom);
}
static inline Fraction fraction_copy(const Fraction *a) {
    return (Fraction){exact_copy(&a->top), exact_copy(&a->bottom)};
}
static inline void fraction_free(Fraction *a) {
    exact_free(&a->top);
    exact_free(&a->bottom);
}

// Brings any ratio (see base/ratio.h) into this form.
void fraction_reduce(Fraction *a);
bool fraction_is_within(const Fraction *a, double lower, double upper); // whole or infinite
// sum += coef * a. The sum is left as a ratio, which may not be in lowest terms.
void fraction_add_product(Fraction *sum, const Num *coef, const Fraction *a);
// One with the least denominator that is above `low` and at most `high`. The caller frees it.
Fraction fraction_simplest(const Fraction *low, const Fraction *high);
