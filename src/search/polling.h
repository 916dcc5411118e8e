// How a running search hears from outside. There are no threads, so every long loop must poll.
#pragma once

#include "search/contract.h"

// Asks the hook, if enough work has passed. Returns false if the search must return at once. A new
// incumbent may arrive in it.
bool search_poll(Search *search);
// Likewise, but asks in any case: for loops whose work is charged only at their end.
bool search_listen(Search *search);
bool search_must_stop(const Search *search);
// Whether other workers wait for a share of its node, so that all but branching should give way.
bool search_holds_up_others(const Search *search);
// Gives the engine the cutoff and the lemmas that have arrived.
void search_catch_up(Search *search);
