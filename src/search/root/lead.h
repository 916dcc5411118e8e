// What leads the search: the LP, by branching on its solution, or conflicts, as in a SAT solver.
#pragma once

#include "search/contract.h"

enum { LEAD_AUTO, LEAD_LP, LEAD_CONFLICTS }; // the choices of the `lead` option

bool lead_goes_to_lp(const Search *search);
// Whether conflicts lead, whatever the bounds may come to.
bool lead_shuns_lp(const Search *search);
// Whether CLP's duals can give exact proofs under the root bounds; always so in an inexact model.
bool lead_lp_is_usable(const Search *search);
// The LP sees little of a model that is mostly clauses and conditions.
bool lead_is_mostly_logic(const Model *model);
