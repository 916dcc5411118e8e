// An integer is *loose* while it occurs only in equalities and as an argument or result. Linear
// arithmetic has nothing to say about it, so its equalities with other variables get no difference
// variable: congruence closure decides them, and gives it its value. It stops being loose when a
// sum is made of it; the equalities made before then stay as they are. The same goes for a real
// without bounds.
#pragma once

#include "model/model.h"

// By variable: whether it starts out loose. The caller frees the result. None does in a model that
// the LP may lead, or that the theory of functions does not attend.
bool *loose_variables(const Model *model);
