// The inside of a Search: what all its parts work on, and a pointer to each part's own state.
//
// A part's structure is defined in its own file, so no other can touch it; its header says what may
// be asked of it. A new field belongs there. Single heuristics and separators have no place here:
// see heuristics/heuristic.h and cuts/separators/separator.h.
#pragma once

#include "core/engine.h"
#include "core/observer.h"
#include "search/contract.h"
#include "search/duty.h"
#include "search/relaxation/relaxation.h"
#include "search/tree/pseudocosts.h"
#include "theories/arithmetic/arithmetic.h"

struct Search {
    // The problem.
    const Model *model;
    Options options;
    SearchSetup setup;
    int nesting; // 0, or how deep this sub-search lies
    bool has_objective, has_theories;

    // The tools.
    Engine *engine;
    Observer observer;
    Arithmetic *arithmetic; // in an exact model
    Relaxation relaxation;
    Pseudocosts pseudocosts;
    struct Trace *trace;
    Stats stats;

    // How far the search has come. Only search.c and root/ set the flags.
    bool loaded;    // the engine has the whole model, and its theories
    bool at_root;   // root_process is at work
    bool root_done; // it has been, for the present lead
    bool lp_leads;  // else conflicts do
    int64_t nodes, root_work;

    // The present run.
    Duty duty;
    SearchReport *report;
    Directive directive;
    int64_t next_poll;

    // The parts.
    struct Tree *tree;
    struct Root *root;
    struct Process *process;
    struct Helping *helping;
    struct Interlude *interlude;
    struct Cutting *cutting;
    struct Conflicts *conflicts;
    struct Cores *cores;
    struct Incumbent *incumbent;
    struct Judging *judging;
    struct Rational *rational;
    struct Referee *referee; // NULL until it is needed
    struct Sharing *sharing;

    // The parts that come with the LP, and are NULL until it is built.
    struct Learning *learning;
    struct Branching *branching;
    struct Heuristics *heuristics;
};
