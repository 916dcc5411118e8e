// A search of its own, with its own presolve, on a restriction of the model.
#pragma once

#include "search/contract.h"

typedef struct {
    int64_t work, nodes;
    bool cut_off; // only solutions better than the incumbent count
} SubsearchLimits;

typedef struct {
    Solution *best; // has passed the theories; the caller frees it
    bool complete;  // there is no better one
} Subsearch;

// A copy of the model, with these bounds (by view) and the LP's cuts.
Model subsearch_model(const Search *search, const double *lower);
Subsearch subsearch_run(Search *search, const Model *model, SubsearchLimits limits);

// Searches within these bounds (by view) if they leave few enough integers open, and submits what
// it finds. `*fixing_rate` is the share that must be fixed, and follows how hard the search was.
void subsearch_improve(Search *search, const double *lower, int64_t budget, double *fixing_rate);
