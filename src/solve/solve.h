// Solving one model, on one process or on many: lowering, presolve, master and workers, postsolve.
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "solve/cluster.h"
#include "solve/hooks.h"

// A NULL cluster means this process alone. The time limit counts from this call. Whether or not
// it succeeds, the outcome can be passed to outcome_free.
bool solve_model(Cluster *cluster, const Model *model, const Options *options,
                 const SolveHooks *hooks, Outcome *outcome, Error *error);
