// Which variable is which, in two models that are nearly the same. A variable more or less shifts
// the numbers of all that follow it, so that no constraint looks as it did until they are matched.
#pragma once

#include "model/model.h"

// The variables from `first` on, up to the next shift's, have numbers that are higher by `by`.
typedef struct {
    Var first;
    int by;
} Shift;

typedef VEC(Shift) ShiftVec;

// A guess, from each variable's surroundings. It only reads the models.
ShiftVec model_guess_shifts(Model *earlier, Model *later);

// Changes the numbers in the constraints and nothing else, so the result is only fit for comparing.
// Numbers stay below `limit`.
void model_shift(Model *model, const ShiftVec *shifts, int limit);
