#include "lp/exact/number.h"

#include "base/vec.h"

#include <math.h>

// Products of two rough values, and sums of those, must stay far from overflow and underflow.
enum { ROUGH_EXPONENT_LIMIT = 400 };

bool exact_divides_wide(const Num *divisor, const Num *a) {
    if (!a->big)
        return a->small == 0;
    if (divisor->big)
        return mpz_divisible_p(a->big, divisor->big);
    return mpz_divisible_ui_p(a->big, (unsigned long)labs(divisor->small));
}

void exact_divide_wide(Num *a, const Num *divisor) {
    if (!a->big) // then it is 0
        return;
    if (divisor->big) {
        mpz_divexact(a->big, a->big, divisor->big);
    } else {
        mpz_divexact_ui(a->big, a->big, (unsigned long)labs(divisor->small));
        if (divisor->small < 0)
            mpz_neg(a->big, a->big);
    }
    if (mpz_size(a->big) <= 1 && mpz_getlimbn(a->big, 0) <= INT64_MAX)
        num_set_int(a, mpz_get_si(a->big));
}

void exact_round(Num *result, const Num *a, const Num *b) {
    if (exact_is(b, 1)) {
        exact_set(result, a);
        return;
    }
    Num above = exact_copy(b), twice = {0};
    exact_add_product(&above, a, NUM(2));
    exact_multiply(&twice, b, NUM(2));
    num_floor_divide(result, &above, &twice);
    exact_free(&above);
    exact_free(&twice);
}

// Stein's algorithm, after one step of Euclid's to even out the sizes.
int64_t exact_gcd64(int64_t a, int64_t b) {
    a = labs(a);
    b = a ? labs(b) % a : labs(b);
    if (a == 0 || b == 0)
        return a | b;
    int twos = __builtin_ctzl((uint64_t)(a | b));
    a >>= __builtin_ctzl((uint64_t)a);
    do {
        b >>= __builtin_ctzl((uint64_t)b);
        int64_t difference = labs(a - b);
        a = MIN(a, b);
        b = difference;
    } while (b != 0);
    return a << twos;
}

void exact_fold_lcm(Num *lcm, const Num *a) {
    if (exact_is(a, 1) || exact_divides(a, lcm))
        return;
    Num common = {0};
    num_gcd(&common, lcm, a);
    exact_divide(lcm, &common);
    exact_multiply(lcm, lcm, a);
    exact_free(&common);
}

int exact_compare_sizes(const Num *a, const Num *b) {
    if (a->big && b->big)
        return mpz_cmpabs(a->big, b->big);
    if (a->big || b->big)
        return a->big ? 1 : -1;
    return ORDER(labs(a->small), labs(b->small));
}

int exact_compare_ratios(const Num *a, const Num *b, const Num *c, const Num *d) {
    if (!a->big && !b->big && !c->big && !d->big)
        return ORDER((__int128)a->small * d->small, (__int128)c->small * b->small);
    Num gap = {0};
    exact_multiply(&gap, a, d);
    exact_subtract_product(&gap, c, b);
    int order = num_sign(&gap);
    exact_free(&gap);
    return order;
}

int exact_bits(const Num *a) {
    if (a->big)
        return (int)mpz_sizeinbase(a->big, 2);
    return a->small ? 64 - __builtin_clzl((unsigned long)labs(a->small)) : 0;
}

void exact_shift(Num *a, int bits) {
    for (; bits > 0 && !a->big; bits -= 62)
        exact_multiply(a, a, NUM((int64_t)1 << MIN(bits, 62)));
    if (bits > 0)
        mpz_mul_2exp(a->big, a->big, (mp_bitcnt_t)bits);
}

static double mantissa(const Num *a, long *exponent) {
    if (a->big)
        return mpz_get_d_2exp(exponent, a->big);
    int small_exponent;
    double fraction = frexp((double)a->small, &small_exponent);
    *exponent = small_exponent;
    return fraction;
}

double exact_rough_wide(const Num *a, const Num *b) {
    long above, below;
    double ratio = mantissa(a, &above) / mantissa(b, &below);
    if (ratio == 0)
        return 0;
    return labs(above - below) > ROUGH_EXPONENT_LIMIT ? NAN : ldexp(ratio, (int)(above - below));
}
