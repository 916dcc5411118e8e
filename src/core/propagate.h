// The propagation loop: cheaper propagators run to their fixed point before a dearer one starts.
#pragma once

#include "core/state.h"

// Runs clauses, demands, rows and theories to a fixed point. False on a conflict.
bool engine_propagate(Engine *engine);
