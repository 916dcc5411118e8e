// Replays a BC(T) trace of a small bounded model, and checks each step's side condition by going
// through every integer point of the model's box. It knows only docs/internals/trace.md and the
// checker.
#pragma once

#include "model/solution.h"

typedef enum {
    RULE_BRANCH,
    RULE_LEARN,
    RULE_T_LEARN,
    RULE_PROPAGATE,
    RULE_FORGET,
    RULE_DROP,
    RULE_PRUNE,
    RULE_RETIRE,
    RULE_COUNT,
} TraceRule;

typedef struct {
    int uses[RULE_COUNT];
    int open;         // subproblems left at the end
    double objective; // of the last Retire, or infinity
    char fault[256];  // the first step that does not hold, or empty
} Replay;

extern const char *const trace_rule_names[RULE_COUNT];

double box_size(const Model *model);
Replay replay_trace(const Model *model, const char *trace);
