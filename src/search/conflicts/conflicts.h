// Conflict-led search: decisions by activity and saved phase, learning, restarts and forgetting.
// Its decisions are free ones, above the current node's path.
#pragma once

#include "search/contract.h"

typedef struct Conflicts Conflicts;

Conflicts *conflicts_create(void);
void conflicts_destroy(Conflicts *conflicts);

// Searches below the current node, until that is closed or split, or the LP takes over, or to the
// first restart after the engine's work has reached `pause`. Returns false if it stopped for the
// directive instead.
bool conflicts_solve_node(Search *search, int64_t pause);
// The same at the root, for so much work, as a rival to the tree.
void conflicts_burst(Search *search, int64_t work);
// What all bursts have cost.
int64_t conflicts_burst_work(const Search *search);

// Single steps, for a search that has a loop of its own.

// Analyses the conflict, and now and then forgets.
void conflicts_learn(Search *search);
// If so, the caller must restart.
bool conflicts_restart_is_due(Search *search);
// False if no 0-1 variable is open.
bool conflicts_decide(Search *search);
