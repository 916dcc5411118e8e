// The theory of uninterpreted functions and of equality between abstract variables. It also treats
// select and store as functions, and leaves the rest of their meaning to the theory of arrays.
#pragma once

#include "theories/functions/egraph.h"

extern const coppice_theory functions_theory;

// The e-graph of an engine that has this theory.
Egraph *functions_egraph(Engine *engine);
