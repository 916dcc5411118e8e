// Bounds from cores: when they get a turn, and what becomes of their bound. They rival the tree or
// the conflict-led search, for a share of the work that follows the pace at which they close the
// gap. docs/internals/cores.md has the method.
#pragma once

#include "search/contract.h"

typedef struct Cores Cores;

Cores *cores_create(void);
void cores_destroy(Cores *cores);

// The engine's work at which the next turn is due, or INT64_MAX.
int64_t cores_next_turn(const Search *search);
// Takes a turn if one is due, which ends at level 0. Returns whether it did.
bool cores_take_turn(Search *search);
