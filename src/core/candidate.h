// The candidate: a value for each variable, on its way to becoming a solution.
//
// Whoever proposes one calls candidate_begin and sets the undefined variables. Defined variables
// take the values of their meanings when first read, also those made during the judgement. Abstract
// variables get their labels from the theory of functions, which judges first.
#pragma once

#include "core/state.h"

void candidate_begin(Engine *engine);
// What the reals' numerators are over; 1 at first. It must be set before any real is.
void candidate_set_scale(Engine *engine, const Num *scale);
void candidate_set(Engine *engine, Var var, double value);           // a real is rounded, too
void candidate_set_exact(Engine *engine, Var var, const Num *value); // for a real, the numerator
// The numerator of one of the model's reals in the limit (see Solution). Those that are not set
// have their own values there, and a limit that does not lower the objective is dropped.
void candidate_set_limit(Engine *engine, Var var, const Num *numerator);

double candidate_value(Engine *engine, Var var);
// Of an integer or abstract variable, or a real's numerator. The pointer lasts until the next
// variable is made.
const Num *candidate_exact(Engine *engine, Var var);
bool candidate_holds(Engine *engine, Lit lit);

// The sign of the row's violation: -1 below its lower side, 1 above its upper side, else 0.
int candidate_violation(Engine *engine, const Linear *row);

// The model's part of the candidate, with what the theories wrote. The caller frees it.
Solution *candidate_solution(Engine *engine);
