// Lowering: semi-continuous variables and special ordered sets, restated with auxiliary Booleans,
// rows and conditional rows. Variables and rows keep their indices, so the first values of a
// solution of the lowered model are a solution of the original, with the same objective.
#pragma once

#include "model/solution.h"

bool model_needs_lowering(const Model *model);

// Afterwards no variable is `semi`, and there are no sets. With `share`, SOS1 sets that overlap
// use one switch for a common member, which makes their conflict graph that of the switches.
void model_lower(Model *model, bool share);

// Extends a solution of `original` to the model that model_lower makes of it.
Solution *solution_lower(const Model *original, const Solution *solution, bool share);
