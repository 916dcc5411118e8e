// A search of its own, with its own presolve, on a restriction of the model.
#pragma once

#include "search/contract.h"

typedef struct {
    int64_t work, nodes;
    // If given, it stands for the incumbent in this model: only what beats that is wanted, and
    // each improvement earns more work.
    const Solution *incumbent;
    bool by_conflicts; // they lead, rather than the LP
} SubsearchLimits;

typedef struct {
    Solution *best; // has passed the theories; the caller frees it
    bool complete;  // there is no better one
} Subsearch;

// Whether a row of the LP is a cut that a sub-search should start with.
bool subsearch_wants_cut(const Search *search, int row);
// A copy of the model, with these bounds (by view) and the LP's cuts.
Model subsearch_model(const Search *search, const double *lower);
Subsearch subsearch_run(Search *search, const Model *model, SubsearchLimits limits);
// Sets the saved phases to these values, or with NULL to those that cost least.
void subsearch_prefer(Search *child, const double *values);
