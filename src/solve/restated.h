// An exact model as it is searched: with an objective in whole units, narrow copies of its wide
// rows, and its implied integers (model/narrowing.h). The caller hears only of the model it gave.
#pragma once

#include "base/options.h"
#include "solve/hooks.h"

typedef struct {
    const Model *given;
    const SolveHooks *callers;
    Model model;
    SolveHooks hooks;
    Solution *start, *known;
    bool steered;   // its objective is only a guide, so the first solution ends the search
    bool satisfied; // by that
} Restated;

bool restating_pays(const Model *model, const Options *options);
// `restated` must stay where it is.
void restated_open(Restated *restated, const Model *model, const SolveHooks *hooks);
// Takes the outcome back to the given model, and checks its solution there.
bool restated_close(Restated *restated, Outcome *outcome, Error *error);
