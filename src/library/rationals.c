#include "library/rationals.h"

#include "base/decimal.h"
#include "base/numeral.h"

enum { MOST_DIGITS = 2000, LONGEST_TEXT = 10000, SMALL_DENOMINATOR = 10000 };

void rational_free(Rational *number) {
    num_free(&number->top);
    num_free(&number->bottom);
}

// Takes over the numerals.
static Rational quotient(Numeral top, Numeral bottom) {
    Rational number = {0};
    int shift = -MIN(top.exponent, bottom.exponent);
    numeral_round(&number.top, &top, shift, false);
    numeral_round(&number.bottom, &bottom, shift, false);
    ratio_reduce(&number.top, &number.bottom);
    numeral_free(&top);
    numeral_free(&bottom);
    return number;
}

bool rational_read(Call *call, const char *text, Rational *number) {
    *number = (Rational){0};
    if (!text)
        return REFUSE(call, "expected a number as text, not NULL");
    int size = (int)strnlen(text, LONGEST_TEXT + 1), bar = (int)strcspn(text, "/");
    if (size > LONGEST_TEXT)
        return REFUSE(call, "a number has more than the limit of %d characters", LONGEST_TEXT);
    Numeral top = {0}, bottom = {.digits.small = 1};
    if (numeral_parse(&top, text, bar, MOST_DIGITS) &&
        (bar == size || numeral_parse(&bottom, text + bar + 1, size - bar - 1, MOST_DIGITS)) &&
        num_sign(&bottom.digits) > 0) {
        *number = quotient(top, bottom);
        return true;
    }
    numeral_free(&top);
    numeral_free(&bottom);
    return REFUSE(call, "expected a number like -7, 1/3 or 2.5e-9, of up to %d digits, not '%.40s'",
                  MOST_DIGITS, text);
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
        number = quotient((Numeral){{.small = decimal.digits}, decimal.exponent},
                          (Numeral){.digits.small = 1});
    }
    return number;
}
