// What a script is run with, and what is left of it afterwards.
#pragma once

#include "solve/solve.h"

typedef struct {
    Cluster *cluster;        // NULL for this process alone
    const Options *options;  // the time limit covers the whole script
    const SolveHooks *hooks; // or NULL; `start`, `known` and `incumbent` are not used
    // Each response goes to `reply`, whole and ending in a newline; if that is NULL, to `output`,
    // which is flushed after each.
    void (*reply)(void *context, const char *text, size_t size);
    void *context;
    FILE *output;
    bool confined; // the script may not name files, as it does to set an output channel
} ScriptSetup;

// A zeroed ScriptResult is empty.
typedef struct {
    int checks; // how many check-sat commands ran
    // Of the last of them, with the nodes, seconds and statistics of all. Its solution, if it has
    // one, is of `model`, whose variables carry the names of the script's constants. The objective
    // is the script's first.
    Outcome outcome;
    Model model;
    // The first command that was bad input, which has had its (error "...") response. A question
    // asked at the wrong time, such as get-model after unsat, gets that response but is not bad
    // input; nor is an unknown option.
    Error rejection;
} ScriptResult;
