// When each heuristic runs, and for how long. One that starts from the LP gets a share of the work
// so far at the root, and in the tree a share that grows with its success. The others take the
// turns that portfolio.h gives them, at every call here.
#pragma once

#include "search/heuristics/heuristic.h"

typedef struct Heuristics Heuristics;

Heuristics *heuristics_create(Search *search);
void heuristics_destroy(Heuristics *heuristics);

// Lends the portfolio this much work, until there is a first solution.
void heuristics_before_lp(Search *search, int64_t budget);
// At level 0, before and between the slices of a long LP. Runs what needs no solved LP, for a share
// of the work since the last call, and leaves the LP and the engine's bounds alone. `rough_point`
// has a value for each of the model's variables, or is NULL.
void heuristics_beside_lp(Search *search, const double *rough_point);
// From the LP's pulse: the same, if a solve at level 0 has kept them waiting for long. Returns
// false if the search must stop.
bool heuristics_within_lp(Search *search);
// For BEFORE_CUTS, AFTER_ROUND and AFTER_CUTS. The root's LP is solved again for each heuristic.
void heuristics_at_root(Search *search, Moment moment);
// Returns whether the node's LP must be solved again.
bool heuristics_in_tree(Search *search);

// For a search whose role is to find solutions.

// Makes this point the portfolio's guide, or with NULL the relaxation's last solution.
void heuristics_follow(Search *search, const double *point);
// One turn of the portfolio, whatever its account says. False if no heuristic can run.
bool heuristics_take_turn(Search *search);
