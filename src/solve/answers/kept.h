// The best few solutions that were found, of which any two differ in an integer variable.
#pragma once

#include "model/solution.h"

typedef struct {
    Solution *solution;
    bool excluded; // from the search for further ones
} Place;

// Set `model` and `room`, and zero the rest.
typedef struct {
    const Model *model;
    int room;
    VEC(Place) places; // from the best on; among equals, the earlier first
    bool proved;       // no other solution is better than the last, or there is no other
} Kept;

// Keeps a copy, unless it is too poor or no better than one with the same integers. The solution
// may have further variables. Returns the place of its integers, or NULL if they have none.
Place *kept_offer(Kept *kept, const Solution *solution);
void kept_free(Kept *kept);

static inline bool tells_solutions_apart(const Variable *variable) {
    return variable->kind == VAR_INTEGER && !variable->auxiliary;
}
