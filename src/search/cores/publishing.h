// Cores on their way to the LP and to other workers, in terms of the model's own variables.
#pragma once

#include "search/contract.h"
#include "search/cores/penalties.h"

// Learns the core as a clause. It travels if its literals have names.
void publish_clause(Search *search, const AssumptionVec *core);
// Makes rows of the counters whose bounds have risen. The LP takes a row in when it violates it.
// `room` counts down the non-zeros that may still be spent.
void publish_rows(Search *search, Penalties *penalties, int64_t *room);
