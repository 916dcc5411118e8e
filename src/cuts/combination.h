// A sparse sum of terms over a round's columns, with a right-hand side, as it is being built.
//
// In an exact model every number that goes into a cut is an integer held in a double. Sums and
// products of those are exact while they are narrow, so each step records the greatest magnitude
// that it met, its `peak`, and hands it on. A cut whose peak is not narrow is thrown away.
//
// Where cuts are rounded outwards (outward.h), a sum is `watched`: it bounds its rounding errors.
#pragma once

#include "base/outward.h"
#include "model/model.h"

typedef struct {
    DoubleVec coefs; // by column; 0 outside `support`
    ByteVec listed;  // by column
    IntVec support;  // may list columns whose coefficient has cancelled
    double rhs, peak;
    bool watched;
    DoubleVec errors; // by column, if it is
    double rhs_error;
} Combination;

void combination_free(Combination *sum);
void combination_clear(Combination *sum);
// Clears it, and makes room for this many columns.
void combination_reset(Combination *sum, int column_count);
// Takes the columns that have cancelled out of the support.
void combination_compact(Combination *sum);
void combination_scale(Combination *sum, double factor);
// Adds a multiple of the terms.
void combination_add_terms(Combination *sum, const Term *terms, int size, double factor);

// total + step, with both the step and the result counted towards the peak.
static inline double add_tracked(double total, double step, double *peak) {
    total += step;
    double magnitude = MAX(fabs(total), fabs(step));
    *peak = MAX(*peak, magnitude);
    return total;
}

static inline void combination_add(Combination *sum, int column, double coef) {
    if (!sum->listed.at[column]) {
        sum->listed.at[column] = true;
        sum->support.at[sum->support.size++] = column;
    }
    double old = sum->coefs.at[column];
    sum->coefs.at[column] = add_tracked(old, coef, &sum->peak);
    if (sum->watched)
        sum->errors.at[column] += 2 * fabs(sum_error(old, coef, old + coef));
}

// Here and below, the number may itself have been rounded once or twice.
static inline void combination_add_rhs(Combination *sum, double step) {
    sum->rhs = add_tracked(sum->rhs, step, &sum->peak);
    if (sum->watched)
        sum->rhs_error += 2 * ROUNDOFF * (fabs(step) + fabs(sum->rhs));
}

// Adds coef * literal to the left-hand side.
static inline void combination_add_lit(Combination *sum, Lit lit, double coef) {
    combination_add(sum, lit_var(lit), lit_negated(lit) ? -coef : coef);
    if (sum->watched)
        sum->errors.at[lit_var(lit)] += 2 * ROUNDOFF * fabs(coef);
    if (lit_negated(lit))
        combination_add_rhs(sum, -coef);
}
