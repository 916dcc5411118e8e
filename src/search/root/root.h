// The LP at level 0, and what is kept of its last solution: the point, the bound, and the proof of
// that bound, by which variables are fixed whenever the cutoff falls. process.h has the order in
// which the root does things.
#pragma once

#include "search/contract.h"

#define RESTART_SHARE 0.1 // of the LP's integer columns: fixing so many is worth a restart

typedef struct Root Root;

Root *root_create(void);
void root_destroy(Root *root);

double root_bound(const Search *search);
// By variable. It is empty before the first solve, and lacks the variables made since the last.
const DoubleVec *root_solution(const Search *search);
// Whether level 0 has made use of the engine's present cutoff.
bool root_has_seen_cutoff(const Search *search);
// Whether this share of the LP's integer columns has been fixed since it was built.
bool root_has_fixed_share(const Search *search, double share);

// At level 0 only.

// Takes in what has arrived, and propagates. True if the model is refuted, or the search must stop.
bool root_is_over(Search *search);
// Takes a bound that is proved for every solution better than the incumbent.
void root_raise_bound(Search *search, double bound);
// Raises the bound to what the LP's duals prove, even if it is not solved.
void root_prove_bound(Search *search);
// Solves until the solution fits the bounds and the lazy rows. False if there is none to go on
// with.
bool root_solve(Search *search);
// Builds the LP again, without the fixed columns.
void root_restart(Search *search);
// Fixes what the proof allows, and restarts if much has been fixed.
void root_shrink(Search *search);

// While conflicts lead: a new cutoff may have bounded every variable, so that the LP can lead after
// all. If so, the root is to be processed again. It may backtrack to level 0.
bool root_reopen_for_lp(Search *search);
