// What a script keeps from one check to the next: the flattened assertions, a session on them, and
// the values of their terms in the last model. It is built at the second check.
#pragma once

#include "interpreter/solve.h"

// Answers a check that has no objective. Returns false if that should be solved afresh. A finding's
// model is the script's own `model`, which this brings up to date.
bool incremental_check(Script *script, double deadline, Finding *finding);
// Tells it of a check that was solved afresh, before the model of that becomes the script's.
void incremental_notice(Script *script, const Finding *finding);

// The steps of such a check, for one that takes several questions. The first gives the work that
// they may take, which is 0 if the session cannot be used. Each question is about the assertions
// and the answer's assumptions, and STATUS_OPTIMAL says that the script's model now satisfies
// those.
int64_t incremental_begin(Script *script, double deadline);
Status incremental_ask(Script *script, int64_t work, double deadline);
bool incremental_end(Script *script, Status status, Finding *finding);
bool incremental_can_take(const Script *script, Expr term);
// Cuts the Exprs back to this size. No assertion may lose a node.
void incremental_drop_nodes(Script *script, int nodes);

// Fills the core of the answer. Returns false if that takes fresh solves.
bool incremental_core(Script *script, double deadline);

// Must come before the stack is cut back to this scope.
void incremental_pop(Script *script, const Scope *scope);
void incremental_free(Script *script);
