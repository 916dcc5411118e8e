// Reals that occur only in differences, restated as integers. See docs/internals/grid.md.
//
// The grid's model has the original's variables, in their places. It has a solution, an optimum or
// a ray just if the original has, and its optima stand for the original's.
#pragma once

#include "model/solution.h"

typedef struct Grid Grid;

// NULL if no real can be put on a grid. The model must outlive it.
Grid *grid_create(const Model *model);
void grid_free(Grid *grid); // takes NULL

const Model *grid_model(const Grid *grid);
int grid_count(const Grid *grid); // of the reals that have become integers

// Each takes a solution of one model to a solution of the other, which the caller frees. Entering
// may make the objective a little worse. Leaving gives at most grid_objective, perhaps as a limit.
Solution *grid_enter(const Grid *grid, const Solution *solution);
Solution *grid_leave(const Grid *grid, const Solution *solution);

// An objective or a lower bound of the grid's model, as one of the original.
double grid_objective(const Grid *grid, double value);
