// Integers of any size: 64 bits while they fit, GMP beyond. A zeroed Num is 0. A Num owns its GMP
// part, so copy it with num_set and end it with num_free. Results may alias operands.
#pragma once

#include <stdio.h> // before gmp.h, which declares its stream functions only then

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t small; // the value if `big` is NULL; never INT64_MIN, so it can be negated
    mpz_ptr big;   // set only if the value does not fit in `small`
} Num;

// A pointer to a temporary, for constants: num_add(&x, &x, NUM(1)).
#define NUM(value) (&(const Num){(value), NULL})

// Integers up to this size are "narrow": they, and sums of a few, are exact as doubles.
#define NARROW_MAX 0x1p50

void num_free(Num *n);
void num_set(Num *result, const Num *a);
void num_set_int(Num *result, int64_t value);
void num_set_double(Num *result, double value); // finite; a fraction is cut off
void num_set_mpz(Num *result, mpz_srcptr value);
bool num_parse(Num *result, const char *decimal); // digits, with an optional '-'

void num_get_mpz(mpz_ptr result, const Num *a);
double num_to_double(const Num *a); // close, and exact if narrow; saturates at +-1e300
char *num_to_string(const Num *a);  // the caller frees it
uint32_t num_hash(const Num *a);

void num_negate(Num *result, const Num *a);
void num_add(Num *result, const Num *a, const Num *b);
void num_subtract(Num *result, const Num *a, const Num *b);
void num_multiply(Num *result, const Num *a, const Num *b);
void num_add_product(Num *result, const Num *a, const Num *b); // result += a * b
void num_floor_divide(Num *result, const Num *a, const Num *b);
void num_ceil_divide(Num *result, const Num *a, const Num *b);
void num_modulo(Num *result, const Num *a, const Num *b); // in [0, |b|)
void num_gcd(Num *result, const Num *a, const Num *b);    // not negative

int num_compare(const Num *a, const Num *b);
int num_compare_double(const Num *a, double b); // exact; b may be infinite

static inline int num_sign(const Num *a) {
    return a->big ? mpz_sgn(a->big) : (a->small > 0) - (a->small < 0);
}

static inline bool num_equals(const Num *a, const Num *b) {
    return a->big || b->big ? num_compare(a, b) == 0 : a->small == b->small;
}

static inline bool num_is_narrow(const Num *a) {
    return !a->big && a->small <= (int64_t)NARROW_MAX && a->small >= -(int64_t)NARROW_MAX;
}

int64_t gcd64(int64_t a, int64_t b);
