// A point that moves one variable at a time, with the activities of the LP's model rows.
#pragma once

#include "search/state.h"

typedef struct {
    Search *search;
    Linear *const *rows;
    const Matrix *matrix;
    double *x;        // by variable
    double *activity; // by row
    IntVec violated;  // rows
    int *place;       // by row: where it stands in `violated`, or -1
} Walk;

// Starts at the LP's solution.
Walk walk_begin(Search *search);
void walk_end(Walk *walk);
void walk_move(Walk *walk, Var var, double value);

static inline double row_violation(const Linear *row, double activity) {
    double excess = MAX(row->lower - activity, activity - row->upper);
    return excess > FEASIBILITY_TOLERANCE / 2 ? excess : 0;
}

// The variable's entries, from `*first` up to the result.
static inline const ColumnEntry *walk_column(const Walk *walk, Var var, const ColumnEntry **first) {
    int column = walk->search->relaxation.column_of.at[var];
    *first = walk->matrix->entries + walk->matrix->start[column];
    return walk->matrix->entries + walk->matrix->start[column + 1];
}

static inline double walk_cost(const Walk *walk, Var var) {
    const Relaxation *relaxation = &walk->search->relaxation;
    return relaxation->costs.at[relaxation->column_of.at[var]];
}

// The value within its bounds that takes the variable as far as it can towards satisfying the row.
double walk_repair_value(const Walk *walk, int row, Term term);
// Moves each integer in the direction of its cost, as far as the rows allow.
void walk_improve(Walk *walk);
// Judges the point, if no row is violated and it would be an improvement.
bool walk_submit(Walk *walk);
