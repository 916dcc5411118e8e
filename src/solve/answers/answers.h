// A solve with all that the options ask for around it: the start before it, and further solutions
// and duals after it.
#pragma once

#include "solve/answers/duals.h"
#include "solve/answers/kept.h"
#include "solve/answers/start.h"

// A zeroed Answers has none.
typedef struct {
    Kept kept; // empty, unless the options ask for several solutions or for their proof
    Duals duals;
} Answers;

// As solve_model, with `start` in place of the hooks' own; it may be NULL. The model must outlive
// the answers. Whether or not it succeeds, these and the outcome can be freed.
bool answers_solve(Inquiry *inquiry, const Model *model, const Start *start, Outcome *outcome,
                   Answers *answers);
void answers_free(Answers *answers);

bool answers_are_wanted(const Options *options);
