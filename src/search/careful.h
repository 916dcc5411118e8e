// No node is closed on the LP solver's word: a solve that cannot be proved is repeated with more
// care.
#pragma once

#include "lp/lp.h"
#include "search/contract.h"

// LP_INFEASIBLE and LP_CUT_OFF come with a proof, in the relaxation. In an inexact model,
// LP_UNBOUNDED means that a ray has been checked.
LpStatus careful_solve(Search *search);
