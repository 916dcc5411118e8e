// Rows, bounds and objectives with rational numbers, which become wide rows.
#pragma once

#include "library/handle.h"

// Drops the part of a variable's bound that a double could not hold, if there is one.
void exact_bound_release(Content *content, Var var, bool upper);
