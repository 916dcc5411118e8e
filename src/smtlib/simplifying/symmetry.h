// Symmetry breaking for finite-model problems, after Déharbe, Fontaine, Merz and Woltzenlogel
// Paleo. If the facts say t = c1 or ... or t = cn, and stay the same under every permutation of
// those constants, then t may be taken to equal one of the constants in use so far, or the next.
// If the constants are distinct, "in use" depends on the values that earlier terms really take.
#pragma once

#include "smtlib/simplifying/problem.h"

// Appends facts that keep the problem's satisfiability and optimum, but not all of its models: so
// nothing may be added to the problem afterwards. Returns how many.
int order_constants(Exprs *exprs, Problem *problem);
