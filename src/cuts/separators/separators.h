// A separator offers cuts to the round while it has budget. To add one, declare it here, give it a
// switch in base/options/cuts.def, and list it in cuts.c.
#pragma once

#include "cuts/round.h"

void separate_implied_bounds(Round *round);
void separate_cliques(Round *round);
void separate_rows(Round *round);
void separate_mixing(Round *round);
void separate_paths(Round *round);
void separate_zero_half(Round *round);
void separate_gomory(Round *round);
