// Simplifying a row of the LP by the root bounds. In an exact model the results are exact, or are
// rounded outwards.
#pragma once

#include "core/engine.h"

// Whether a variable is fixed for good, at a value that rows can absorb.
bool row_can_drop(const Engine *engine, Var var);

// Moves the fixed variables that are no columns (-1 in `column_of`) to the row's sides.
void row_drop_fixed(const Engine *engine, Linear *row, const int *column_of);

// Drops the sides that always hold, and reduces coefficients that are larger than they need be.
// Returns false if nothing is left of the row.
bool row_tighten(const Engine *engine, Linear *row);
