// The course of the root: the choice of the lead, the first LP, and then passes of heuristics and
// cuts, with a restart on a smaller LP between them.
#pragma once

#include "search/contract.h"

// Sets `root_done`, unless it was stopped.
void root_process(Search *search);
