// Shorthand for tests that build exact models with atoms.
#pragma once

#include "model/model.h"

enum { INT_SORT, BOOL_SORT, DECLARED_SORT };

#define AT(var, offset) ((Argument){var, offset})
#define NUMBER(value) AT(NO_VAR, value)

// An exact model with those three sorts.
Model atoms_model(void);
int add_array_sort(Model *model, int index, int element);

Var add_int(Model *model, double lower, double upper);
Var add_of_sort(Model *model, int sort); // unbounded, if an integer
// A new literal for x - y = offset.
Lit add_equality(Model *model, Var x, Var y, double offset);
void add_unit(Model *model, Lit lit);

// These return the result.
Var add_call(Model *model, int symbol, Var result, Argument argument);
Var add_select(Model *model, Var array, Argument index);
Var add_store(Model *model, Var array, Argument index, Argument element);
