// GLPK's verdict on a model that brute force cannot solve. GLPK knows neither conditional rows, nor
// special ordered sets, nor semi-continuous variables, so each case of those is solved by itself.
#pragma once

#include "model/model.h"

bool glpsol_is_installed(void);

// The least objective: +inf if the model is infeasible, -inf if it is unbounded, and NaN if GLPK
// reaches no verdict within a second.
double glpsol_optimum(const Model *model);
