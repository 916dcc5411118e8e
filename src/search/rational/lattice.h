// Lattice reasoning for inexact models. Branching on one variable at a time crawls along an integer
// equation with large coefficients, and may never end where integers are unbounded. So while few
// integers are open, and some are wide, the lattice search of exact models gets a share of the
// work.
#pragma once

#include "search/contract.h"

// Called before a branching, and mostly does nothing. Returns true if it has closed the node, or
// found a better solution.
bool lattice_settles(Search *search);
