// Variables and literals that stand for something: sums, bounds and equalities. Each is made on
// first use, at any level, and lasts as long as the engine. Making one moves the engine's arrays.
#pragma once

#include "core/variables.h"

// The view that equals a non-empty sum. In an exact model the coefficients are narrow integers.
View engine_sum(Engine *engine, const Term *terms, int size);
// The view that equals x - y, where y may be NO_VAR; for two reals, the view of its sign. The find
// variant gives -1 rather than make it.
View engine_difference(Engine *engine, Var x, Var y);
View engine_find_difference(const Engine *engine, Var x, Var y);

// The literal for view >= bound, on an integer variable, with a narrow bound.
Lit engine_bound_lit(Engine *engine, View view, double bound);
Lit engine_find_bound_lit(const Engine *engine, View view, double bound); // or NO_LIT

// The literal for x - y = k, on integer or abstract variables, where y may be NO_VAR, or on two
// reals, where k is 0. New atoms are appended to engine->equalities, where theories find them.
Lit engine_equality_lit(Engine *engine, Var x, Var y, double k);
Lit engine_find_equality_lit(const Engine *engine, Var x, Var y, double k); // or NO_LIT

// While the model is loaded: lit => view >= bound. The second call ends the loading.
void engine_add_demand(Engine *engine, Lit lit, View view, double bound);
void engine_index_demands(Engine *engine);
// Makes an existing literal stand for x - y = k.
void engine_bind_equality(Engine *engine, Lit lit, Var x, Var y, double k);

// Between literals and what they mean to other workers. Naming fails for a private literal, and
// reading gives NO_LIT for a difference that makes no sense in this model.
bool engine_name_lit(const Engine *engine, Lit lit, Difference *meaning);
Lit engine_read_difference(Engine *engine, Difference difference);
