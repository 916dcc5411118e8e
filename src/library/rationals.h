// Rationals as the caller gives them: as text, or as the doubles nearest to them.
#pragma once

#include "library/handle.h"

// In lowest terms, with a positive denominator.
typedef struct {
    Num top, bottom;
} Rational;

void rational_free(Rational *number);

// Reads "-7", "1/3", "0.1" or "2.5e-3". Any other text refuses the call.
bool rational_read(Call *call, const char *text, Rational *number);

// The fraction with a small denominator that rounds to the finite `value`, if there is one. Else
// the decimal that it stands for.
Rational rational_near(double value);
