// Proves which solutions are the best few. The best one that is left is excluded by a row, and the
// model is solved again, until the solutions kept are no worse than all that is left.
#pragma once

#include "solve/answers/inquiry.h"
#include "solve/answers/kept.h"

// The first of those kept must be optimal. Sets `proved`, or else warns. False after an error.
bool runners_up_prove(Inquiry *inquiry, Kept *kept);
