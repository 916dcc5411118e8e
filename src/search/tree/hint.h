// A node's hint: the branched view, the distance and the parent's objective, and then a basis.
// Whoever wrote it, a hint only steers: one that makes no sense here is ignored.
#pragma once

#include "search/contract.h"

// The branching that made a node, kept until its LP tells the gain.
typedef struct {
    Var var; // NO_VAR if there is nothing to learn
    int up;
    double distance, objective;
} Origination;

void hint_write(Search *search, ByteVec *hint, Origination from);
Origination hint_read(Search *search, const ByteVec *hint, bool with_basis);
