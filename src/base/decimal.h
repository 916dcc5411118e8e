// The decimal number that a double stands for. A file says 0.1, and means one tenth.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// digits * 10^exponent, where `digits` ends in no zero.
typedef struct {
    int64_t digits;
    int exponent;
} Decimal;

// The shortest decimal that reads back as the finite `value`; or a much shorter one that is only
// the error of a multiplication or two away, as 0.3 is from 0.30000000000000004.
Decimal decimal_of(double value);

// The shortest decimal that reads back as the finite `value`, and no other.
Decimal decimal_shortest(double value);

// A number has probably been rounded if its digits recur, as in 0.3333333, or fill the double.
// Gives the most by which it would then be off, and 0 for any other number.
double decimal_uncertainty(double value);

// The nearest double.
double decimal_to_double(Decimal decimal);
// a - b, taken as decimals, so that 10000000000.3 - 10000000000 is 0.3.
double decimal_difference(double a, double b);
