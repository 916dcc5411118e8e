// check-sat: one solve, or one for each objective.
#pragma once

#include "interpreter/state.h"

double check_deadline(const Script *script);
bool command_check_sat(Script *script);
bool command_check_sat_assuming(Script *script);
