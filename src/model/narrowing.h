// Narrow rows in a model with reals or wide rows, so that the LP and the engine have something to
// work on. No step changes the solutions, or the numbers of the variables.
#pragma once

#include "model/model.h"

// Whether most of the model is plain rows, some of them with reals, and it has 0-1 variables or
// other integers for the LP to guide.
bool model_looks_like_mip(const Model *model);

// Makes wide rows narrow where that loses nothing. Each of the others gets narrow copies that it
// implies: not strict, and with coefficients rounded at the cost of their variables' bounds.
void model_narrow_rows(Model *model);

// A model without an objective often asks whether some cost can stay within a budget. If one row or
// bound looks like that, it becomes the objective too, which guides the LP and the cuts.
bool model_adopt_budget(Model *model);

// Makes integers of the reals that an equation leaves no other choice.
void model_mark_implied_integers(Model *model);
