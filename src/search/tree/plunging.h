// The loop over the nodes of one lease. A plunge goes from a node to its child or its latest
// sibling, where the LP is nearly solved already; when that strays too far, the next starts at the
// best node.
#pragma once

#include "search/contract.h"

// Takes over the node, and works below it until nothing is open or the directive says to return.
void plunging_run(Search *search, Node *node);
