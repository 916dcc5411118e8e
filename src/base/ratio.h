// Ratios of two Nums, which need not be in lowest terms. A denominator is positive, or is 0 and
// stands for 1, so that a zeroed pair is the number 0.
#pragma once

#include "base/num.h"

static inline const Num *ratio_denominator(const Num *denominator) {
    static const Num one = {1, NULL};
    return num_sign(denominator) ? denominator : &one;
}

void ratio_reduce(Num *numerator, Num *denominator); // to lowest terms; the denominator is not 0
int ratio_compare(const Num *a, const Num *a_denominator, const Num *b, const Num *b_denominator);
// Exact. `b` is an integer, or infinite.
int ratio_compare_double(const Num *a, const Num *denominator, double b);
double ratio_to_double(const Num *numerator, const Num *denominator); // as num_to_double
// Digits, or a fraction in lowest terms such as -7/2. The caller frees it.
char *ratio_to_string(const Num *numerator, const Num *denominator);
