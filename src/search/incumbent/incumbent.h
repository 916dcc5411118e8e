// The paper's A as one search knows it: the best solution, found here or elsewhere, and what
// follows from it. The threshold moves at once. The engine's cutoff moves only in
// incumbent_apply_cutoff, since a solution may arrive in the middle of a propagation or an LP.
#pragma once

#include "search/contract.h"

typedef struct Incumbent Incumbent;

Incumbent *incumbent_create(const Model *model);
void incumbent_destroy(Incumbent *incumbent);

// NULL if there is none. It lasts until the next submission or poll.
const Solution *incumbent_best(const Search *search);
// Nodes with a higher bound are pruned. Infinite without a solution.
double incumbent_threshold(const Search *search);
// No solution that this search has pruned has a lower objective.
double incumbent_pruned_bound(const Search *search);
// Whether a node with this bound can be closed, since only the tolerance keeps it open.
bool incumbent_is_near(const Search *search, double bound);
// Makes use of the default gap from now on (see pruning.h). Returns whether the threshold fell.
bool incumbent_hurry(Search *search);
// How many improvements this search has found itself.
int64_t incumbent_count(const Search *search);

// Takes over a solution that the theories have accepted. False if it is no better, or is wrong.
bool incumbent_submit(Search *search, Solution *solution);
// Names the source of the solutions submitted from now on, which at first is the tree. Returns the
// name that it replaces, for the caller to put back. The name is not copied.
const char *incumbent_credit(Search *search, const char *source);
// Why the last solution submitted was refused.
const char *incumbent_complaint(const Search *search);
// Copies a solution from outside, if it is better. It is not checked.
void incumbent_offer(Search *search, const Solution *solution);
// Makes a sub-search prune as its parent does.
void incumbent_inherit_threshold(Search *child, const Search *parent);

// Whether the engine has yet to hear of the best solution.
bool incumbent_is_fresh(const Search *search);
void incumbent_apply_cutoff(Search *search);
