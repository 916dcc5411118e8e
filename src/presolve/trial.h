// Propagation under an assumption. It changes the problem's own bounds and activities, and
// trial_undo puts them back; nothing else may change the problem in between.
#pragma once

#include "presolve/problem.h"

typedef struct {
    Var var;
    double lower, upper;
} Domain;

typedef struct {
    int row;
    Activity activity;
} SavedActivity;

typedef struct {
    Problem *p;
    VEC(Domain) trail; // the columns that changed, once each, as they were before
    VEC(SavedActivity) saved;
    IntVec queue;       // 2 * row, plus 1 for its lower side
    uint8_t *row_flags; // saved; queued on either side
    bool *column_changed;
} Trial;

Trial trial_create(Problem *p);
void trial_free(Trial *trial);

// Fixes a binary and propagates, for at most `work`. Returns false on a conflict.
bool trial_assume(Trial *trial, Var var, bool value, int64_t work);
void trial_undo(Trial *trial);
