// Reliability branching: pseudocosts, and strong branching for the variables that have too few.
// Strong branching gets a share of the iterations that the nodes' own LPs take.
#pragma once

#include "core/engine.h"
#include "search/contract.h"
#include "search/step.h"

typedef struct Branching Branching;

Branching *branching_create(Stats *stats);
void branching_destroy(Branching *branching);

// A node's LP has been solved.
void branching_note_solve(Search *search);
// For a fractional solution of the LP.
Step branching_choose(Search *search);
// At a solved LP: branches strongly on each wanted variable that has no pseudocosts yet, until the
// engine's work reaches the deadline. Returns false if bounds changed before that.
bool branching_try_all(Search *search, bool (*wanted)(const Search *, Var), int64_t deadline);
// Halves some integer's domain, when the LP gives no advice. STEP_DOUBT if all are fixed.
Step branching_blindly(Search *search);
// The literal for one side of `value`, such that both sides keep a part of the domain.
Lit branching_lit(Engine *engine, Var var, double value, bool up);
