// What a search knows about the whole model that is worth keeping when the master restarts it on a
// smaller one: see master/restart.c.
#pragma once

#include "search/contract.h"

// The share of the model's open integers that level 0 has fixed.
double groundwork_fixed_share(const Search *search);
// Appends a row of one term for each bound that level 0 has tightened, the LP's cuts, and a summary
// of the pseudocosts. All are in the model's variables, and hold for every better solution.
void groundwork_collect(const Search *search, LemmaVec *rows, PseudocostVec *pseudocosts);
void groundwork_collect_pseudocosts(const Search *search, PseudocostVec *pseudocosts); // alone
