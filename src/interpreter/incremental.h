// What a script keeps from one check to the next: the flattened assertions, a session on them, and
// the values of their terms in the last model. It is built at the second check.
#pragma once

#include "interpreter/solve.h"

// Answers a check that has no objective. Returns false if that should be solved afresh. A finding's
// model is the script's own `model`, which this brings up to date.
bool incremental_check(Script *script, double deadline, Finding *finding);
// Tells it of a check that was solved afresh, before the model of that becomes the script's.
void incremental_notice(Script *script, const Finding *finding);

// Fills the core of the answer. Returns false if that takes fresh solves.
bool incremental_core(Script *script, double deadline);

// Must come before the stack is cut back to this scope.
void incremental_pop(Script *script, const Scope *scope);
void incremental_free(Script *script);
