// Fits the unknowns of a System to the shape of its polyhedron.
#pragma once

#include "lp/exact/relaxation.h"

// Changes variables so that each unknown is either bounded on the polyhedron, or free: in the free
// unknowns the polyhedron holds cubes of every size. The bounded ones are LLL-reduced for the
// polyhedron's widths, if there are few enough. The relaxation is that of the system before the
// change, and must be feasible.
//
// Gives a flag for each unknown, whether it is bounded; or NULL if the effort is spent.
bool *system_fit_shape(System *system, Relaxation *relaxation);
