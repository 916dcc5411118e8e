// When cuts are worth their place in the LP; cuts/ finds them. Every row slows every later pivot,
// so cuts must earn it by moving the bound: at the root against the gap, and in the tree against a
// branching.
#pragma once

#include "search/contract.h"

typedef struct Cutting Cutting;

Cutting *cutting_create(void);
void cutting_destroy(Cutting *cutting);

// Rounds of cuts at the root, while they gain. False as root_solve is.
bool cutting_at_root(Search *search);
// Takes the root's cuts out again if they weigh more than they have gained.
void cutting_review(Search *search);
// Returns whether cuts entered the LP.
bool cutting_in_tree(Search *search);
// A branching has raised the LP's objective by so much.
void cutting_note_branching(Search *search, double gain);
