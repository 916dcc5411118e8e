// Questions about the form of a row, whatever its sides.
#pragma once

#include "presolve/problem.h"

bool is_integer_row(Problem *p, const Constraint *row);     // its columns are all integer
bool is_unit_binary_row(Problem *p, const Constraint *row); // all binary, with coefficients +-1

// Whether the row's sum is a whole multiple of `unit` wherever the integer columns are integer,
// leaving out the term of `except`.
bool row_is_multiple_of(Problem *p, Constraint *row, double unit, Var except);

bool row_has_coef_above(Problem *p, Constraint *row, double size);

// The row's column with the fewest entries, other than `except`; NO_VAR if there is none.
Var shortest_column(Problem *p, const Constraint *row, Var except);
