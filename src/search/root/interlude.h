// The return to level 0 between the plunges of an LP-led tree. It makes the most of a new cutoff,
// and gives the conflict-led search the work that the tree has granted it since the last time.
#pragma once

#include "search/contract.h"

typedef struct Interlude Interlude;

Interlude *interlude_create(void);
void interlude_destroy(Interlude *interlude);

// At the start of each plunge. It seldom has anything to do, and then leaves the engine as it is.
void interlude_run(Search *search);
// At level 0, for a search that has no node and has spent `work` on heuristics: a burst to match
// it, where conflicts rival the tree. Returns whether there was one.
bool interlude_run_aside(Search *search, int64_t work);
