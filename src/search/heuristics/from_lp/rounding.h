// Rounding with propagation: the integers are fixed one by one, the surest first, and the LP then
// gives the continuous variables their values.
#pragma once

#include "search/contract.h"

// From the LP's last solution. Leaves the level as it is.
void round_and_complete(Search *search, int64_t budget);
