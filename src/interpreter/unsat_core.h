// Unsat cores, found on request by solving again without parts of the named assertions and
// assumptions: halves first, then quarters, down to single ones. If the budget lasts, the core is
// minimal; at any time it is a core.
#pragma once

#include "interpreter/state.h"

bool command_get_unsat_core(Script *script);
bool command_get_unsat_assumptions(Script *script);
