// Local search with weights and tabu, after Lin, Zou and Cai's Local-MIP and Luteberget and
// Sartor's feasibility jump.
//
// A step takes the best of some sampled moves: tight moves, which just mend a violated row, and
// moves that lower the objective. If none gains, violated rows get more weight, or the objective if
// there are none, and in most gaits the best move of one violated row is made all the same.
#pragma once

#include "search/heuristics/kit/kit.h"
#include "search/heuristics/lp_free/walker.h"

// Walks until the engine's work reaches the deadline, and submits the best solution that it met. If
// there is no incumbent, the kit hears of the nearest miss. Returns the fewest rows ever violated.
int moves_search(Walker *walker, Search *search, Kit *kit, int64_t deadline);
// Moves each variable that has a cost as far as the rows allow. Returns whether any moved.
bool moves_lift(Walker *walker);
