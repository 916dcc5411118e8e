// The built-in theories of functions and arrays, as the search and the solve pipeline see them.
#pragma once

#include "core/engine.h"

// Attaches the theories that the engine's model needs.
void theories_attach_built_in(Engine *engine);

// What it takes to get back from a strengthened model to the original.
typedef struct Strengthening Strengthening;

// Before presolve: replaces calls whose arguments have few values by variables and rows with a
// tight relaxation. Existing variables keep their indices, and the optimum stays the same. Any
// solution of the result, once restored and cut down to them, solves the original with the same
// objective. May return NULL, which the two functions below accept.
Strengthening *theories_strengthen(Model *model, const Options *options, Stats *stats);
// Gives their values to the results that the strengthened model leaves free. The solution is one of
// the strengthened model, so this comes after postsolve.
void theories_restore(const Strengthening *strengthening, Solution *solution);
void strengthening_free(Strengthening *strengthening);
