// Large-neighbourhood search, after Hendel's ALNS: fix variables at their values in some centre,
// and give the rest to a sub-search.
//
// A neighbourhood is only an order in which to fix. The fixing propagates, skips what would fail,
// and stops when a certain share is left open. That share, the size, rises when sub-searches end
// early, and falls when they do not end.
#pragma once

#include "search/heuristics/heuristic.h"
#include "search/heuristics/neighborhoods/restriction.h"

// What is fixed, and what the size is a share of.
typedef enum {
    INTEGERS,
    SUPPORT,    // the integers that are not 0 in the centre; propagation settles the others
    EVERYTHING, // the continuous variables too
} Scope;

typedef struct {
    Search *search;
    const Kit *kit;
    Random *random;
    double *centre; // by variable; at first the incumbent's values, if there is one
    IntVec order;   // of variables; those outside the scope are skipped
    int sure;       // the method itself would fix so many of them
} Plan;

typedef struct {
    Scope scope;
    bool by_conflicts; // they lead the sub-search
    void (*arrange)(Plan *plan);
    // Optional: changes the sub-problem. Returns whether its objective is still the model's.
    bool (*reshape)(const Plan *plan, Restriction *restriction);
} Neighborhood;

// The state of a heuristic that calls lns_run. It is released with free().
void *lns_create(Search *search);
void lns_run(Search *search, const Turn *turn, Neighborhood neighborhood);
// 1 if there is an incumbent to improve, else 0.
double lns_promise(const Search *search, const Kit *kit);

#define LNS_HEURISTIC(id, title, flag, weight, ...)                                                \
    static void run_##id(Search *search, const Turn *turn) {                                       \
        lns_run(search, turn, (Neighborhood){__VA_ARGS__});                                        \
    }                                                                                              \
    const Heuristic id##_heuristic = {.name = (title),                                             \
                                      .option = offsetof(Options, flag),                           \
                                      .nests = true,                                               \
                                      .promise = (weight),                                         \
                                      .create = lns_create,                                        \
                                      .destroy = free,                                             \
                                      .run = run_##id}
