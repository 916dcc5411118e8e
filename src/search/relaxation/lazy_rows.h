// The parts of C that enter the LP only when its solution violates them: bounds on sums, clauses,
// T-learned rows, and conditional rows whose big-M is small.
#pragma once

#include "search/relaxation/relaxation.h"

// Returns whether the LP changed.
bool lazy_rows_add(Relaxation *relaxation);
