// Makes a first incumbent of what the user suggests. Values that are missing are found by a short
// solve with the others fixed. If that fails, ever more integers are set free around the violated
// rows, and moved as little as possible.
#pragma once

#include "solve/answers/inquiry.h"

// A zeroed Start is none.
typedef struct {
    Solution *values; // 0 where none is given
    bool *given;      // by variable; NULL if all are
} Start;

void start_free(Start *start);

// `*incumbent` receives a solution of the model, or NULL after a warning. False after an error.
bool start_settle(Inquiry *inquiry, const Model *model, const Start *start, Solution **incumbent);
