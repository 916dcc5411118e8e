// Replacing a private column by an expression. Each function returns false, having changed
// nothing, if numbers would grow too wide to be exact, or too extreme for the LP.
#pragma once

#include "presolve/problem.h"

// Whether solving the equation for `var`, whose coefficient is `pivot`, gives an integer column an
// integer value, and does not magnify errors much.
bool is_safe_pivot(Problem *p, int equation, Var var, double pivot);

// Solves an equation for `var` and puts the result into the other rows and the objective. What is
// left of the equation keeps the column within its bounds, unless they are `implied`. The pivot
// must be safe.
bool eliminate_column(Problem *p, int equation, Var var, bool implied);

// Replaces an integer x by shift + scale * x, for a positive integer scale.
bool rescale_column(Problem *p, Var var, double shift, double scale);

// Adds a multiple of an equation to another row.
bool add_equation_multiple(Problem *p, int row, int equation, double factor);
