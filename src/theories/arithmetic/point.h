// The relaxation's point, for a search that reads it without making a candidate of it.
#pragma once

#include "theories/arithmetic/arithmetic.h"

// Whether the point satisfies the relaxation. If not, there is a conflict or an interruption.
bool arithmetic_is_feasible(Arithmetic *arithmetic);
// After that: the value, rounded up, of an undefined integer that is not 0-1. False for a fraction.
bool arithmetic_read(const Arithmetic *arithmetic, Var var, Num *value);
// Likewise the value of a real, as a ratio, with the last candidate's number for delta. Returns
// whether the value depends on that.
bool arithmetic_read_real(const Arithmetic *arithmetic, Var var, Num *top, Num *bottom);
void arithmetic_shrink_delta(Arithmetic *arithmetic);

// A borrowed ratio.
typedef struct {
    const Num *top, *bottom;
} Target;

// Moves the point as near to these values as the bounds allow. They go by the engine's variables,
// and have no top for those that should stay.
void arithmetic_approach(Arithmetic *arithmetic, const Target *targets);

// The engine's model has gained atoms.
void arithmetic_notice_atoms(Arithmetic *arithmetic);
