// Arithmetic in doubles that rounds in a chosen direction, and only if the result is not exact.
// Each operation finds its own rounding error, so the processor's rounding mode stays as it is.
// Products must not underflow, and 0 times infinity is 0.
#pragma once

#include <math.h>

// A sum or product of doubles is within this share of the true result, with room to spare.
#define ROUNDOFF 0x1p-52

// What must be added to `sum`, the rounded a + b, to make it exact (Knuth).
static inline double sum_error(double a, double b, double sum) {
    double part = sum - a;
    return (a - (sum - part)) + (b - part);
}

static inline double sum_up(double a, double b) {
    double sum = a + b;
    return sum_error(a, b, sum) > 0 ? sum + fabs(sum) * ROUNDOFF : sum;
}

static inline double sum_down(double a, double b) {
    return 0 - sum_up(-a, -b);
}

static inline double product_up(double a, double b) {
    if (a == 0 || b == 0)
        return 0;
    double product = a * b;
    return fma(a, b, -product) > 0 ? product + fabs(product) * ROUNDOFF : product;
}

static inline double product_down(double a, double b) {
    return 0 - product_up(-a, b);
}

// The divisor is positive.
static inline double quotient_up(double a, double divisor) {
    double quotient = a / divisor;
    return fma(quotient, divisor, -a) < 0 ? quotient + fabs(quotient) * ROUNDOFF : quotient;
}

typedef struct {
    double lower, upper;
} Bracket;

static inline Bracket bracket_around(double value, double error) {
    return (Bracket){sum_down(value, -error), sum_up(value, error)};
}

// No product of a number from each is less than this.
static inline double least_product(Bracket a, Bracket b) {
    double least = INFINITY;
    if (a.upper >= 0)
        least = product_down(b.lower >= 0 && a.lower >= 0 ? a.lower : a.upper, b.lower);
    if (a.lower < 0)
        least = fmin(least, product_down(b.upper <= 0 && a.upper < 0 ? a.upper : a.lower, b.upper));
    return least;
}
