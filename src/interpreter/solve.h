// One solve: simplify, flatten, search, and check the model against the facts as they were given.
#pragma once

#include "interpreter/state.h"

typedef struct {
    const IntVec *facts;
    Expr objective; // to minimise, or ZERO_EXPR
    bool maximize;  // the user sees it negated
    double deadline;
    bool reported; // its course is the one for the script's result
    int64_t work;  // of a probe for a core: the most to spend; else 0
} Request;

typedef struct {
    Status status;
    Interpretation *model; // satisfies the facts; there is one if the status says so
    Num value;             // of the objective in it, over `scale`
    Num scale;             // 0 stands for 1
    bool approached;       // the value is instead one that solutions come ever closer to
    double bound;
    char reason[256];
    int64_t work; // of one rank, with a guess at the translation's
} Finding;

// "interrupted" or "timeout", or NULL if there is no reason to stop.
const char *script_stop_reason(const Script *script, double deadline);

// The context of a Watch or a session, which learns why they were stopped.
typedef struct {
    const Script *script;
    double deadline;
    const char *reason;
} Stopper;

bool stopper_stops(void *context);

Finding script_solve(Script *script, const Request *request);
Finding finding_unknown(const char *reason);
bool finding_is_proved(const Finding *finding); // it has a model, and nothing is left open
void finding_free(Finding *finding);
