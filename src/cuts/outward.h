// Cuts of an exact model that are found in doubles. Validity rests on no tolerance: each sum knows
// how far its coefficients may be from true ones, and that is charged to the variables' bounds.
#pragma once

#include "cuts/round.h"

// What round_offer_cut does in such a model.
bool outward_offer_cut(Round *round);
