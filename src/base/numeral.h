// Decimal numbers of any length, and the doubles that stand for them.
//
// A double stands for the shortest decimal that reads back as it, so 0.1 is one tenth. That covers
// every number of up to 15 digits. A longer one needs an entry in a table of Numerals, which gives
// it a double of its own. A model can thus be read and kept in doubles, and lose nothing.
#pragma once

#include "base/num.h"
#include "base/table.h"
#include "base/vec.h"

// digits * 10^exponent. A zeroed Numeral is 0. Results may alias operands.
typedef struct {
    Num digits;
    int exponent;
} Numeral;

// Reads the form of 12, -1.5 or 1e-3, with Fortran's D too. Fails on anything else, and if there
// are more significant digits than `limit`, or the exponent is beyond twice that.
bool numeral_parse(Numeral *result, const char *text, int size, int limit);
void numeral_free(Numeral *numeral);

void numeral_set(Numeral *result, const Numeral *a);
void numeral_add_product(Numeral *result, const Numeral *a, const Numeral *b); // result += a * b
// a * 10^shift, rounded up or down to an integer.
void numeral_round(Num *result, const Numeral *a, int shift, bool up);
int numeral_compare(const Numeral *a, const Numeral *b);

void num_set_power_of_ten(Num *result, int exponent); // which is not negative

typedef struct {
    double key;
    Numeral value;
} NumeralEntry;

// A zeroed table is empty.
typedef struct {
    VEC(NumeralEntry) entries;
    Table index;
    int collisions;
} Numerals;

// The double that stands for the number from now on. It is close, and on the same side as the
// number of the nearest short one.
double numerals_enter(Numerals *numerals, const Numeral *value);
// What a finite double stands for.
void numerals_find(const Numerals *numerals, double key, Numeral *result);
void numerals_free(Numerals *numerals);
