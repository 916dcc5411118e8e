#include "library/rationals.h"

#include "base/decimal.h"

enum { LONGEST_TEXT = 4000, LARGEST_EXPONENT = 4000, SMALL_DENOMINATOR = 10000 };

void rational_free(Rational *number) {
    num_free(&number->top);
    num_free(&number->bottom);
}

static void shift(Rational *number, int exponent) {
    Num *part = exponent > 0 ? &number->top : &number->bottom;
    for (int i = abs(exponent); i > 0; i--)
        num_multiply(part, part, NUM(10));
    ratio_reduce(&number->top, &number->bottom);
}

// Appends them to the number, and returns how many there were.
static int scan_digits(const char **at, Num *number) {
    int count = 0;
    for (; **at >= '0' && **at <= '9'; ++*at, count++) {
        num_multiply(number, number, NUM(10));
        num_add(number, number, NUM(**at - '0'));
    }
    return count;
}

static bool skip(const char **at, const char *choices) {
    bool there = **at && strchr(choices, **at);
    *at += there;
    return there;
}

static int scan_sign(const char **at) {
    bool negative = **at == '-';
    skip(at, "+-");
    return negative ? -1 : 1;
}

static bool scan_exponent(const char **at, int *exponent) {
    Num size = {0};
    int sign = scan_sign(at);
    bool good = scan_digits(at, &size) > 0 && num_compare(&size, NUM(LARGEST_EXPONENT)) <= 0;
    *exponent = good ? sign * (int)size.small : 0;
    num_free(&size);
    return good;
}

static bool scan(const char *at, Rational *number) {
    int sign = scan_sign(&at), digits = scan_digits(&at, &number->top), places = 0, exponent = 0;
    if (skip(&at, "/")) {
        scan_digits(&at, &number->bottom);
    } else {
        num_set_int(&number->bottom, 1);
        places = skip(&at, ".") ? scan_digits(&at, &number->top) : 0;
        if (skip(&at, "eE") && !scan_exponent(&at, &exponent))
            return false;
    }
    if (*at || digits + places == 0 || num_sign(&number->bottom) == 0)
        return false;
    num_multiply(&number->top, &number->top, NUM(sign));
    shift(number, exponent - places);
    return true;
}

bool rational_read(Call *call, const char *text, Rational *number) {
    *number = (Rational){0};
    if (!text)
        return REFUSE(call, "expected a number as text, not NULL");
    if (strnlen(text, LONGEST_TEXT + 1) > LONGEST_TEXT)
        return REFUSE(call, "a number has more than the limit of %d characters", LONGEST_TEXT);
    if (scan(text, number))
        return true;
    rational_free(number);
    return REFUSE(call, "expected a number like -7, 1/3, 0.1 or 2e-5 (up to e%d), not '%.40s'",
                  LARGEST_EXPONENT, text);
}

// Tries the convergents of its continued fraction.
static bool find_small_fraction(double value, Rational *number) {
    double older = 0, bottom = 1;
    for (double rest = value; bottom <= SMALL_DENOMINATOR && fabs(value * bottom) < NARROW_MAX;) {
        double top = nearbyint(value * bottom);
        if (top / bottom == value) {
            *number = (Rational){{.small = (int64_t)top}, {.small = (int64_t)bottom}};
            return true;
        }
        rest = 1 / (rest - floor(rest));
        older += floor(rest) * bottom;
        SWAP(older, bottom);
    }
    return false;
}

Rational rational_near(double value) {
    Rational number = {.bottom.small = 1};
    if (value == floor(value)) {
        num_set_double(&number.top, value);
    } else if (!find_small_fraction(value, &number)) {
        Decimal decimal = decimal_of(value);
        number.top.small = decimal.digits;
        shift(&number, decimal.exponent);
    }
    return number;
}
