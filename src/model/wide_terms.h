// Sums with coefficients of any size.
#pragma once

#include "model/model.h"

// Sorts the terms by variable, adds up repeats and drops zeros. Returns how many are left.
int wide_terms_normalize(WideTerm *terms, int size);
