// Activities, duals and reduced costs. They come from the LP that is left of the user's model when
// all discrete choices are fixed as in a solution, so no presolve has to be undone.
#pragma once

#include "solve/answers/inquiry.h"

// In the user's sense. A zeroed Duals has none.
typedef struct {
    double *activities, *duals; // by row
    double *reduced_costs;      // by variable
} Duals;

// Returns NULL, or why there are none. If the LP has an optimum that is clearly better than the
// solution, `*better` receives it, and the duals and activities are its own.
const char *duals_find(Inquiry *inquiry, const Model *model, const Solution *solution, Duals *duals,
                       Solution **better);
void duals_free(Duals *duals);

void activities_find(const Model *model, const double *values, double *by_row);
