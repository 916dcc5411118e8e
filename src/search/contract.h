// What passes between a Search and whoever runs it: hooks and directives, and the report of a run.
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "base/stats.h"
#include "coppice/theory.h"
#include "model/node.h"
#include "model/solution.h"

#include <stdio.h>

typedef struct Search Search;

typedef enum {
    GO_ON,
    WRAP_UP,   // return when it is cheap: at the end of this plunge, or at the next restart
    HAND_OVER, // others starve: return at the next node, with at least two open nodes if any
    ABORT,     // return at once, even from inside an LP; nothing open is lost
} Directive;

typedef struct {
    int64_t work; // since search_create, in units of roughly 10 ns
    int64_t nodes;
    int open;     // nodes that the search holds
    double bound; // of all that it holds
    bool at_root; // still cutting and probing the root, which HAND_OVER does not cut short
} Pulse;

typedef struct {
    // Called about every 100 microseconds of work. It may call search_offer and search_import.
    Directive (*poll)(void *context, const Pulse *pulse);
    // A solution that improves on all that this search knows, and has passed the checker.
    void (*found)(void *context, const Solution *solution);
    void *context;
    const coppice_theory *const *theories; // foreign ones; the built-in ones come by themselves
    int theory_count;
    FILE *trace;           // for BC(T) steps, or NULL; needs this search to get every node
    const Solution *known; // an optimum that no step may lose, or NULL
    bool sharing;          // whether to collect lemmas and pseudocosts for other workers
    int seat;              // which of the workers this is, from 0
} SearchSetup;

typedef struct {
    NodeVec open;          // with the pruned and the solved, these cover the node that was given
    DifferenceVec refuted; // if none is open: some of the node's differences, which no better
                           // solution satisfies together. Meaningful if `has_refuted`.
    bool has_refuted;
    LemmaVec lemmas;           // new since the last report, best first
    PseudocostVec pseudocosts; // observations since the last report
    int64_t nodes;
    int64_t work;                // since search_create
    int64_t foreign_lemmas_used; // imported T-lemmas that this search took into its stores
    bool unbounded;              // the paper's Unbounded; a solution went to `found`
    int64_t root_work;           // what the root took, once it is done and the LP leads; else 0
    double root_bound;           // proved for the whole model, else -inf
    double pruned_bound;         // on all that it has pruned so far, else +inf
    double abandoned_bound;      // the least bound of subproblems it could not decide, else +inf
    const char *abandoned_why;   // a static string, if it abandoned any
    Error error;
} SearchReport;
