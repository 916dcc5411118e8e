// What a primal heuristic is. To add one, define a Heuristic in a file of its own, list it in
// table.def, and give it a switch in base/options/heuristics.def.
//
// It hands a point to judge_point, or a solution that the theories have seen to incumbent_submit.
// It adds what it does to the engine's work, and polls in its long loops. It leaves the engine at
// the level where it found it. At a Moment it starts from the relaxation's solution, and may leave
// the LP anywhere. One with a `promise` is in the portfolio instead, or as well: there it takes its
// turn at any time, needs no solved LP, and must not touch the LP.
#pragma once

#include "search/heuristics/kit/kit.h"

#include <stddef.h>

typedef enum {
    ASIDE = 1,          // a turn in the portfolio
    BEFORE_CUTS = 2,    // the root's LP is solved, for the first time or after a restart
    AFTER_ROUND = 4,    // of cuts at the root
    AFTER_CUTS = 8,     // after the last such round
    IN_TREE = 16,       // a node's LP is solved, and fractional
    NEW_INCUMBENT = 32, // before a turn in the portfolio, and under its rules
} Moment;

// One run of a heuristic.
typedef struct {
    Moment moment;
    int64_t budget; // the work that it may spend; what it takes beyond delays its next turn
    void *state;    // its own, from `create`
    Kit *kit;       // in the portfolio, and for a heuristic with a `promise`
} Turn;

typedef struct {
    const char *name;  // in the statistics
    size_t option;     // its switch, as offsetof(Options, ...)
    unsigned moments;  // at which it may run
    double root_share; // of the work so far, for each turn at the root
    double tree_share; // of the tree's work, before its success counts
    bool nests;        // it starts a sub-search, and so does not run within one

    // Its weight in the portfolio before its success counts: about 1, or 0 while it cannot run.
    double (*promise)(const Search *search, const Kit *kit);

    // Optional: what it keeps from one turn to the next. It is made just before the first, once for
    // each search. What rests on the LP's columns must be renewed when the LP's `layout` changes.
    void *(*create)(Search *search);
    void (*destroy)(void *state);
    void (*run)(Search *search, const Turn *turn);
} Heuristic;

#define HEURISTIC(name) extern const Heuristic name##_heuristic;
#include "search/heuristics/table.def"
#undef HEURISTIC
