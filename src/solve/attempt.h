// One search of a model, from presolve to its outcome. Most solves are one attempt; solve.c says
// when there are more.
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "solve/cluster.h"
#include "solve/hooks.h"
#include "wire/transport.h"

typedef struct {
    Cluster *cluster; // or NULL
    Transport *transport;
    const Model *model;
    const Options *options;
    const SolveHooks *hooks;
    double start;          // of the whole solve, by the transport's clock
    int ordinal;           // see SolveHooks
    const Outcome *before; // of the attempt that this one follows, or NULL
} Attempt;

// Fills a zeroed outcome.
bool attempt_run(const Attempt *attempt, Outcome *outcome, Error *error);
