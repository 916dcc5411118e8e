// Narrow rows in a model with reals or wide rows, so that the LP and the engine have something to
// work on. Neither step changes the solutions, or the numbers of the variables.
#pragma once

#include "model/model.h"

// Whether most of the model is plain rows, some of them with reals, and it has 0-1 variables or
// other integers for the LP to guide.
bool model_looks_like_mip(const Model *model);

// Adds narrow rows that the wide ones imply: the same, but never strict, or else with coefficients
// rounded at the cost of their variables' bounds.
void model_add_narrow_copies(Model *model);

// Makes integers of the reals that an equation leaves no other choice.
void model_mark_implied_integers(Model *model);
