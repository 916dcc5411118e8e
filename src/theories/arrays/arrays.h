// The theory of arrays, for closed models (model/array_closure.h). It judges after the theory of
// functions, and learns only the lemmas that a candidate violates.
#pragma once

#include "coppice/theory.h"

extern const coppice_theory arrays_theory;
