// The operations on Num that inner loops need, with their 64-bit cases inline.
#pragma once

#include "base/num.h"

static inline bool exact_is(const Num *a, int64_t value) {
    return !a->big && a->small == value;
}

static inline bool exact_is_unit(const Num *a) {
    return !a->big && (a->small == 1 || a->small == -1);
}

static inline void exact_free(Num *a) {
    if (a->big)
        num_free(a);
    a->small = 0;
}

static inline void exact_set(Num *result, const Num *a) {
    if (result->big || a->big)
        num_set(result, a);
    else
        result->small = a->small;
}

static inline Num exact_copy(const Num *a) {
    Num copy = {0};
    exact_set(&copy, a);
    return copy;
}

static inline void exact_negate(Num *a) {
    if (a->big)
        mpz_neg(a->big, a->big);
    else
        a->small = -a->small;
}

static inline void exact_make_positive(Num *a) {
    if (num_sign(a) < 0)
        exact_negate(a);
}

static inline void exact_multiply(Num *result, const Num *a, const Num *b) {
    int64_t product;
    if (result->big || a->big || b->big || __builtin_mul_overflow(a->small, b->small, &product) ||
        product == INT64_MIN)
        num_multiply(result, a, b);
    else
        result->small = product;
}

// result += a * b
static inline void exact_add_product(Num *result, const Num *a, const Num *b) {
    __int128 sum = (__int128)a->small * b->small + result->small;
    if (result->big || a->big || b->big || sum > INT64_MAX || sum <= INT64_MIN)
        num_add_product(result, a, b);
    else
        result->small = (int64_t)sum;
}

// result -= a * b, where `result` is neither a nor b.
static inline void exact_subtract_product(Num *result, const Num *a, const Num *b) {
    exact_negate(result);
    exact_add_product(result, a, b);
    exact_negate(result);
}

static inline int exact_compare(const Num *a, const Num *b) {
    return a->big || b->big ? num_compare(a, b) : (a->small > b->small) - (a->small < b->small);
}

// A measure of the time that arithmetic on `a` takes, in units of work.
static inline int exact_weight(const Num *a) {
    return a->big ? 6 + 2 * (int)mpz_size(a->big) : 1;
}

bool exact_divides_wide(const Num *divisor, const Num *a);
static inline bool exact_divides(const Num *divisor, const Num *a) {
    if (divisor->big || a->big)
        return exact_divides_wide(divisor, a);
    return divisor->small ? a->small % divisor->small == 0 : a->small == 0;
}

// a /= divisor, which divides it.
void exact_divide_wide(Num *a, const Num *divisor);
static inline void exact_divide(Num *a, const Num *divisor) {
    if (a->big || divisor->big)
        exact_divide_wide(a, divisor);
    else
        a->small /= divisor->small;
}

// The integer nearest to a / b, where b is not 0.
void exact_round(Num *result, const Num *a, const Num *b);
int64_t exact_gcd64(int64_t a, int64_t b);
// gcd = gcd(gcd, a) and lcm = lcm(lcm, a), the second for positive numbers.
static inline void exact_fold_gcd(Num *gcd, const Num *a) {
    if (exact_is(gcd, 1) || exact_divides(gcd, a))
        return;
    if (gcd->big || a->big)
        num_gcd(gcd, gcd, a);
    else
        gcd->small = exact_gcd64(gcd->small, a->small);
}
void exact_fold_lcm(Num *lcm, const Num *a);

int exact_compare_sizes(const Num *a, const Num *b); // of |a| and |b|
// Compares a / b with c / d, for positive b and d.
int exact_compare_ratios(const Num *a, const Num *b, const Num *c, const Num *d);

int exact_bits(const Num *a);       // of |a|; 0 for 0
void exact_shift(Num *a, int bits); // a *= 2^bits

// a / b within a few units in the last place, or NaN if it is far from 1 in magnitude. Every
// comparison with NaN fails, which sends the caller to exact arithmetic.
double exact_rough_wide(const Num *a, const Num *b);
static inline double exact_rough(const Num *a, const Num *b) {
    if (a->big || b->big)
        return exact_rough_wide(a, b);
    return b->small == 1 ? (double)a->small : (double)a->small / (double)b->small;
}
