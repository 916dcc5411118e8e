// An exact model as clauses over tests, lower <= sum <= upper, of its integers. A 0-1 variable that
// only names a comparison is replaced by it, so it follows the integers and needs no moves.
#pragma once

#include "model/model.h"

// With values and a test's coefficients in total below this, every sum fits 64 bits.
#define FORMULA_RANGE (INT64_C(1) << 29)

typedef struct {
    int start, size; // in `terms`
    int64_t lower, upper;
} Test;

typedef struct {
    int64_t lower, upper;
} Range;

// A literal of a clause is twice a test, plus 1 if that must fail.
typedef struct {
    TermVec terms;
    VEC(Test) tests;
    VEC(Clause) clauses;
    IntVec literals;
    IntVec meanings;   // by variable: the literal that it stands for, or NO_LIT if it is free
    VEC(Range) ranges; // by variable: where to look
} Formula;

// False if the model has an objective, theories or large numbers. Free the formula in any case.
bool formula_build(Formula *formula, const Model *model);
void formula_free(Formula *formula);

static inline bool test_passes(const Test *test, int64_t sum) {
    return sum >= test->lower && sum <= test->upper;
}
