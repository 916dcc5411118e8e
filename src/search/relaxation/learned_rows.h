// The activities of the T-learned rows at the LP's solution. A theory may learn thousands of rows,
// and few variables move from one solution to the next, so the activities follow those that do.
#pragma once

#include "core/engine.h"

typedef struct {
    int row;
    double coef;
} RowUse;

typedef VEC(RowUse) RowUseVec;

typedef struct {
    double activity, lower, upper;
} RowReading;

// A zeroed one is ready for use.
typedef struct {
    VEC(RowUseVec) uses;      // by variable
    DoubleVec x;              // by variable: the point of the readings
    IntVec used;              // the variables that have uses
    VEC(RowReading) readings; // by row of engine->learned
    int looks;                // since the readings were last taken afresh
} LearnedRows;

// Appends copies of the rows that `x` violates.
void learned_rows_separate(LearnedRows *rows, Engine *engine, const double *x, LinearVec *violated);
void learned_rows_free(LearnedRows *rows);
