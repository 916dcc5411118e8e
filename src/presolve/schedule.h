// Runs the reductions, cheap ones first, until they find too little or the work is spent.
#pragma once

#include "presolve/problem.h"

// Called after each turn of a reduction that changed something. Returning false ends the run.
typedef bool Watcher(const Problem *p, const char *reduction, Error *error);

// Returns false if the watcher, which may be NULL, did.
bool run_reductions(Problem *p, Watcher *watcher, Error *error);
