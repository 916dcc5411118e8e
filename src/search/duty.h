// What a search is asked to do when it is one of several, and what it says of itself afterwards.
// A zeroed Duty is that of a search on its own: it does everything.
#pragma once

#include <stdbool.h>

// All but the first are played on a copy of the root, which holds up no node.
typedef enum {
    ROLE_TREE,      // nodes of P
    ROLE_ROOT,      // the root's LP and cuts
    ROLE_FIRST_LP,  // the first LP, by another method
    ROLE_CUTS,      // rounds of cuts on another course, for the pool of whoever has the root
    ROLE_TRIALS,    // a share of probing and strong branching at the root
    ROLE_SOLUTIONS, // heuristics
    ROLE_RACE,      // a conflict-led search of the whole model
    ROLE_COUNT,
} Role;

static inline const char *role_name(Role role) {
    static const char *const names[ROLE_COUNT] = {"tree",   "root",      "first_lp", "cuts",
                                                  "trials", "solutions", "race"};
    return names[role];
}

typedef struct {
    Role role;
    bool helped;       // others see to what is not its role
    int share, shares; // which of how many helpers it is
} Duty;

// The helpers that take the first LP, each by its own method.
enum { SHARE_OF_DUAL = 2, SHARE_OF_PRIMAL = 5 };

// How far the work on a root has come.
typedef enum {
    FOOTING_NONE,
    FOOTING_ROUGH,  // the first LP has a rough solution
    FOOTING_SOLVED, // it is solved, perhaps with some cuts
    FOOTING_FINAL,  // the tree can begin
} FootingStage;

typedef struct {
    bool cold;         // it has yet to finish the root, or to adopt one
    bool by_conflicts; // they lead
    bool exhausted;    // it has found nothing more to do in its role
} Posture;
