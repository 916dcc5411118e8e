// What came of looking at the relaxation or at a candidate: what the search must do next.
#pragma once

#include "model/model.h"

#include <math.h>

typedef enum {
    STEP_AGAIN,   // something changed, perhaps into a conflict: propagate and look again
    STEP_BRANCH,  // on `lit`, true first
    STEP_DOUBT,   // numbers allow no conclusion
    STEP_STOPPED, // by the directive, by an error, or by the paper's Unbounded
} StepKind;

typedef struct {
    StepKind kind;
    Lit lit;
    Var var;         // the fractional variable behind `lit`, or NO_VAR
    double worth[2]; // LP bounds known for the true and the false side
} Step;

static inline Step step_of(StepKind kind) {
    return (Step){kind, NO_LIT, NO_VAR, {-INFINITY, -INFINITY}};
}
static inline Step step_branch(Lit lit) {
    return (Step){STEP_BRANCH, lit, NO_VAR, {-INFINITY, -INFINITY}};
}
