// When cuts are worth their place in the LP; cuts/ finds them. Every row slows every later pivot,
// so cuts must earn it by moving the bound: at the root against the gap, and in the tree against a
// branching.
#pragma once

#include "search/contract.h"

typedef struct Cutting Cutting;

Cutting *cutting_create(void);
void cutting_destroy(Cutting *cutting);

typedef enum { MORE_ROUNDS, LAST_ROUND, NO_SOLUTION } RoundEnd; // the last: root_solve has failed

// Rounds of cuts at the root, while they gain. Both need a solved LP.
void cutting_begin_rounds(Search *search);
RoundEnd cutting_run_round(Search *search);
// What the rounds have added to the bound; it goes with the cuts to other workers.
double cutting_root_gain(const Search *search);
void cutting_set_root_gain(Search *search, double gain);
// Takes the root's cuts out again if they weigh more than they have gained.
void cutting_review(Search *search);
// Returns whether cuts entered the LP.
bool cutting_in_tree(Search *search);
// A branching has raised the LP's objective by so much.
void cutting_note_branching(Search *search, double gain);
