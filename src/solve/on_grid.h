// An attempt that searches the grid's model where there is one, and answers for the original.
#pragma once

#include "solve/attempt.h"

// As attempt_run.
bool attempt_run_on_grid(const Attempt *attempt, Outcome *outcome, Error *error);
