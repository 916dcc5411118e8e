// Functions, added theories, and the atoms over their symbols.
#pragma once

#include "library/handle.h"

// Takes in the symbols of a model that was read, and checks its atoms against the theories.
bool atoms_adopt(Call *call);
// Whether the atoms can still have their variables, after those have changed.
bool atoms_check_operands(Call *call);
