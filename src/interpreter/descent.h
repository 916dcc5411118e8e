// Lexicographic optimisation in the script's session, for the easy checks of a dialogue: it asks
// for better and better values, in steps that double, and then halves the range that is left.
// A real optimum is then guessed as the simplest fraction in that range.
#pragma once

#include "interpreter/solve.h"

// Like incremental_check, for a check with objectives. It fills the answer's optima.
bool descent_check(Script *script, double deadline, Finding *finding);
