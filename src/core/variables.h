// New variables, with their places in every store. Making one moves the engine's arrays.
#pragma once

#include "core/state.h"

// A variable with no definition and no name on the wire, for a theory's own use.
Var engine_new_variable(Engine *engine, VarKind kind, double lower, double upper);
// The same, but never a literal, even if its bounds lie within [0, 1].
Var engine_new_quantity(Engine *engine, VarKind kind, double lower, double upper);

void engine_reserve_variables(Engine *engine, int capacity);
