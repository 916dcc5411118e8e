// A real's value as one number, its *code*. Two reals are equal just if their codes are, so tables
// and arrays hold them as they hold integers. A natural number is its own code.
#pragma once

#include "base/num.h"

// `bottom` is positive, or 0 for 1. The code may be one of the operands.
void real_encode(Num *code, const Num *top, const Num *bottom);
// In lowest terms. Neither result may be the code.
void real_decode(Num *top, Num *bottom, const Num *code);
