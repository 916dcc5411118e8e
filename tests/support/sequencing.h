// Seeded models over the reals whose optimum is known without a search. Jobs with fractional
// durations share one machine, and the weighted sum of their starts is minimised. By Smith's rule,
// the best order is that of rising duration per weight.
#pragma once

#include "base/random.h"
#include "model/solution.h"

// Whether a job may start just as another ends. If not, the optimum is only approached.
typedef enum {
    MAY_TOUCH,
    APART_BY_ROWS,     // which are strict
    APART_BY_FUNCTION, // which is 0 at each start and 1 at each end
    SPACINGS,
} Spacing;

typedef struct {
    Model model; // its first variables are the starts
    int64_t numerator, denominator;
    bool approached;
} Sequencing;

Sequencing sequencing_create(Random *random, int jobs, Spacing spacing);
bool sequencing_is_optimum(const Sequencing *sequencing, const Solution *solution);
