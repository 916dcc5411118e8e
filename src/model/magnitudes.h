// How large and how small a model's numbers are, which decides how far doubles can be trusted.
#pragma once

#include "model/model.h"

// Of the numbers that are neither 0 nor infinite, and of 1, which is the step of an integer and
// what tolerances are measured against.
typedef struct {
    double least, most;
} Magnitudes;

// Of the coefficients, sides, bounds and costs.
Magnitudes model_magnitudes(const Model *model);

static inline double magnitudes_span(Magnitudes magnitudes) {
    return magnitudes.most / magnitudes.least;
}

// Whether a coefficient or a side looks rounded, so that its row is meant to hold only nearly.
bool model_has_rounded_rows(const Model *model);
// Whether the point misses no row by more than the rounding of such numbers could explain.
bool model_holds_but_for_rounding(const Model *model, const double *values);

// What a tolerance on the objective is measured against: 1, or the largest cost if that is less.
double model_cost_unit(const Model *model);
