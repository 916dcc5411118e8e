// One solve: simplify, flatten, search, and check the model against the facts as they were given.
#pragma once

#include "interpreter/state.h"

typedef struct {
    const IntVec *facts;
    Expr objective; // to minimise, or ZERO_EXPR
    bool maximize;  // the user sees it negated
    double deadline;
    bool reported; // its course is the one for the script's result
} Request;

typedef struct {
    Status status;
    Interpretation *model; // satisfies the facts; there is one if the status says so
    Num value;             // of the objective in it
    double bound;
    char reason[256];
} Finding;

// "interrupted" or "timeout", or NULL if there is no reason to stop.
const char *script_stop_reason(const Script *script, double deadline);
Finding script_solve(Script *script, const Request *request);
void finding_free(Finding *finding);
// Makes a check's main finding the script's result.
void script_report(Script *script, const Finding *finding, bool maximize);
