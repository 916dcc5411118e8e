// Primal heuristics, and when each runs. A heuristic is one file with one function; the table in
// heuristics.c gives it a moment, a switch and a share of the work, which grows with its success.
//
// A heuristic starts from the relaxation's solution, or before the LP from the point nearest 0.
// It leaves the
// engine at the level where it found it, but may leave the LP anywhere.
#pragma once

#include "search/search.h"

typedef struct Heuristics Heuristics;

Heuristics *heuristics_create(Search *search);
void heuristics_destroy(Heuristics *heuristics);

void heuristics_before_lp(Search *search);
void heuristics_before_cuts(Search *search);
void heuristics_after_round(Search *search);
void heuristics_at_root(Search *search);
// Returns whether the node's LP must be solved again.
bool heuristics_in_tree(Search *search);

// The heuristics themselves. Each gets the work that it may spend.
void heuristic_jump(Search *search, int64_t budget);
void heuristic_shifting(Search *search, int64_t budget);
void heuristic_rounding(Search *search, int64_t budget);
void heuristic_diving(Search *search, int64_t budget);
void heuristic_rens(Search *search, int64_t budget);
void heuristic_rins(Search *search, int64_t budget);
