// The symbols that theories declare, as a model's atoms use them.
#pragma once

#include "base/error.h"
#include "coppice/theory.h"
#include "model/model.h"

// Among the built-in theories and the user's. NULL if none declares it.
const coppice_symbol *symbol_declared(const coppice_theory *const *users, int user_count,
                                      const char *name);

// Whether each atom has the arity and the kind of result that its theory declares. A file cannot
// know those, and a theory relies on them. Symbols that none declares are passed over.
bool atoms_fit_theories(const Model *model, const coppice_theory *const *users, int user_count,
                        Error *error);
