// The checker's part for schedule.task atoms: it lays out the runs that the solution's offsets
// give.
#pragma once

#include "base/error.h"
#include "model/solution.h"

bool check_schedule(const Model *model, const Solution *solution, Error *why);
