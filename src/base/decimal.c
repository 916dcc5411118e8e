#include "base/decimal.h"

#include "base/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { SHORT_DIGITS = 12, SURE_DIGITS = 15, ALL_DIGITS = 17 };
enum { LEAST_ROUNDED_DIGITS = 6, MOST_DENOMINATOR = 40 };

// Beyond this, the last places of a double can be a fraction that somebody meant.
static const double largest_noisy = 1e13;

static Decimal trimmed(Decimal decimal) {
    for (; decimal.digits != 0 && decimal.digits % 10 == 0; decimal.exponent++)
        decimal.digits /= 10;
    return decimal;
}

// Rounds to so many digits, and returns how far that is from the value.
static double round_to(double value, int digits, Decimal *decimal) {
    char text[40];
    snprintf(text, sizeof text, "%.*e", digits - 1, value);
    const char *at = text;
    int64_t whole = 0;
    for (; *at != 'e'; at++)
        whole = isdigit((unsigned char)*at) ? 10 * whole + (*at - '0') : whole;
    int exponent = (int)strtol(at + 1, NULL, 10) - (digits - 1);
    *decimal = trimmed((Decimal){value < 0 ? -whole : whole, exponent});
    return fabs(strtod(text, NULL) - value);
}

static bool is_plain_integer(double value) {
    return fabs(value) <= 0x1p53 && value == floor(value);
}

// No two decimals of 15 digits share a double, so a quotient that gives the value is the one.
Decimal decimal_shortest(double value) {
    double power = 1;
    for (int places = 0; places <= 22; places++) {
        if (fabs(value) * power < 1e15 && nearbyint(value * power) / power == value)
            return trimmed((Decimal){llround(value * power), -places});
        power *= 10;
    }
    Decimal decimal;
    for (int digits = SURE_DIGITS; round_to(value, digits, &decimal) > 0 && digits < ALL_DIGITS;)
        digits++;
    return decimal;
}

Decimal decimal_of(double value) {
    if (is_plain_integer(value))
        return trimmed((Decimal){(int64_t)value, 0});
    Decimal decimal;
    bool may_be_noisy = fabs(value) < largest_noisy || fabs(value) > 0x1p53;
    if (round_to(value, SHORT_DIGITS, &decimal) <= (may_be_noisy ? 0x1p-51 * fabs(value) : 0))
        return decimal;
    return decimal_shortest(value);
}

// Whether the digits are the start of a recurring decimal, from a fraction with a small
// denominator.
static bool recurs(int64_t digits, int64_t modulus) {
    for (int64_t denominator = 3; denominator < MOST_DENOMINATOR; denominator += 2) {
        int64_t rest = digits % modulus * denominator % modulus;
        if (denominator % 5 != 0 && MIN(rest, modulus - rest) < denominator)
            return true;
    }
    return false;
}

double decimal_uncertainty(double value) {
    if (!isfinite(value) || is_plain_integer(value))
        return 0;
    Decimal decimal = decimal_of(value);
    int64_t digits = llabs(decimal.digits), power = 1;
    int count = 0;
    for (; power <= digits; count++)
        power *= 10;
    double last_place = pow(10, decimal.exponent);
    if (count >= SURE_DIGITS)
        return fabs(value) < largest_noisy || count > SURE_DIGITS + 1
                   ? fmax(last_place / 2, 0x1p-51 * fabs(value))
                   : 0;
    return count >= LEAST_ROUNDED_DIGITS && recurs(digits, power / 100) ? last_place : 0;
}

double decimal_to_double(Decimal decimal) {
    char text[48];
    snprintf(text, sizeof text, "%llde%d", (long long)decimal.digits, decimal.exponent);
    return strtod(text, NULL);
}

double decimal_difference(double a, double b) {
    // Only nearby numbers cancel, and their digits fit once they are aligned.
    if (!(fabs(a - b) < 0.01 * fabs(a)) || (is_plain_integer(a) && is_plain_integer(b)))
        return a - b;
    Decimal first = decimal_of(a), second = decimal_of(b);
    for (; first.exponent > second.exponent; first.exponent--)
        first.digits *= 10;
    for (; second.exponent > first.exponent; second.exponent--)
        second.digits *= 10;
    return decimal_to_double((Decimal){first.digits - second.digits, first.exponent});
}
