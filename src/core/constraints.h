// Adding a linear row in its cheapest form: a bound, a clause, or one or two inequalities.
#pragma once

#include "core/state.h"

// Adds a row at any level; it may imply or conflict at once. False on a conflict.
bool engine_add_row(Engine *engine, const Term *terms, int size, double lower, double upper,
                    Origin origin);

// From now on only solutions whose objective is at most `limit` are wanted. The exact
// limit, given in an exact model, takes precedence. Both include the model's offset.
void engine_cut_off(Engine *engine, double limit, const Num *exact_limit);
// The same, where a real has a cost: at most this ratio, or below it if `strict`.
void engine_cut_off_ratio(Engine *engine, const Num *numerator, const Num *denominator,
                          bool strict);
