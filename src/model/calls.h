// What the calls of one function must have in common, and where they may take reals.
#pragma once

#include "model/model.h"

// What is wrong with a call, or NULL. `first` is the function's first call, and may be this one;
// both have the same number of arguments.
const char *call_misfit(const Model *model, const Atom *call, const Atom *first);
