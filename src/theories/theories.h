// The built-in theories of functions and arrays, as the search and the solve pipeline see them.
#pragma once

#include "core/engine.h"

// Attaches the theories that the engine's model needs.
void theories_attach_built_in(Engine *engine);

// Before presolve: appends variables and constraints that the atoms imply and that tighten the
// relaxation. Existing variables keep their indices, and any solution of the result, cut down to
// them, solves the original with the same objective; the optimum stays the same.
void theories_strengthen(Model *model, const Options *options, Stats *stats);
