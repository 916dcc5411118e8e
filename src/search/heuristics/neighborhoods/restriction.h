// The model within narrower bounds, as a sub-search gets it.
//
// Fixed variables and rows that always hold are left out, in one pass over the rows, so that
// presolve and the search pay only for what is open. An exact model, or one with atoms, is copied
// whole instead, since only presolve knows what may go.
#pragma once

#include "search/contract.h"

typedef struct {
    Model model;
    bool whole;     // the variables are the original's
    Var *image;     // by original variable: its number here, or NO_VAR
    double *values; // by original variable: of those that are left out
} Restriction;

// `lower` is by view. Continuous variables keep their own bounds unless it fixes them.
Restriction restriction_create(Search *search, const double *lower);
void restriction_free(Restriction *restriction);

// The values that a solution of the original has here. The caller frees the result.
Solution *restriction_project(const Restriction *restriction, const Solution *solution);
// Takes over a solution of the restriction, and submits what it is in the original.
bool restriction_submit(const Restriction *restriction, Search *search, Solution *solution);
