// What the heuristics of one search share: the sheet's rows, a fractional point to follow, a pool
// of solutions, and the point that has come nearest to being one.
#pragma once

#include "search/contract.h"
#include "search/heuristics/kit/sheet.h"

enum { POOL_SIZE = 8 };

typedef struct {
    double objective;
    float *values; // of the sheet's integers, in their order
} Pooled;

typedef struct {
    Sheet sheet;

    DoubleVec guide;  // by variable: an LP's solution, or a rough one; empty if there is none yet
    DoubleVec regret; // by variable: the size of its reduced cost at the guide, or 0

    VEC(Pooled) pool; // the best solutions seen that differ in their integers, the best first

    DoubleVec near_miss;     // by variable: whole where it must be, but rows are violated; or empty
    int near_miss_faults;    // how many
    int64_t completion_work; // what the LP over the continuous variables may take
    bool exhausted; // a search of the whole model has shown that nothing beats the incumbent
} Kit;

Kit *kit_create(Search *search);
void kit_destroy(Kit *kit);

// Makes this point the guide, or with NULL the relaxation's solution.
void kit_set_guide(Kit *kit, Search *search, const double *point);
void kit_add_to_pool(Kit *kit, const double *values, double objective);
// Keeps the point unless the one in hand violates clearly fewer rows.
void kit_note_near_miss(Kit *kit, const double *values, int faults);

void shuffle(IntVec *items, Random *random);
