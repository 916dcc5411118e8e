// Small seeded models whose relaxations are weak in the ways that cutting planes mend.
#pragma once

#include "base/random.h"
#include "model/model.h"

typedef enum {
    KNAPSACKS,     // over 0-1 variables, with coefficients of both signs
    PACKING,       // at most one of each few
    FIXED_CHARGES, // flows that 0-1 variables switch on
    LOT_SIZING,
    GENERAL,      // integers with negative and missing bounds; equalities and ranges
    HUGE_NUMBERS, // knapsacks whose coefficients differ by more than doubles can tell in a product
    NETWORKS,     // of fixed charges, with supplies and demands
    COMMODITIES,  // that share capacity, which is bought in modules
    CUT_FAMILY_COUNT,
} CutFamily;

// In an exact model the flows are integers too. Rows are plain, and there is an objective.
Model cut_model(Random *random, CutFamily family, bool exact);
