// Conflict-led search: decisions by activity and saved phase, learning, restarts and forgetting.
// Its decisions are free ones, above the current node's path.
#pragma once

#include "search/contract.h"

typedef struct Conflicts Conflicts;

Conflicts *conflicts_create(void);
void conflicts_destroy(Conflicts *conflicts);

// Searches below the current node, until that is closed or split, or the LP takes over. Returns
// false if it stopped for the directive instead.
bool conflicts_solve_node(Search *search);
// The same at the root, for so much work, as a rival to the tree.
void conflicts_burst(Search *search, int64_t work);
// What all bursts have cost.
int64_t conflicts_burst_work(const Search *search);
