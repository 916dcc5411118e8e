// The linear relaxation of a System that system_eliminate has left open, and the searches for an
// integer point that work on it alone.
#pragma once

#include "lp/exact/system.h"

typedef struct {
    System *system;
    Simplex *simplex; // its first columns are the system's unknowns
    int *columns;     // by row of the system
    ByteVec blamed;   // by column and side: the bound is part of the refutation so far
    int refutation;
} Relaxation;

// With `bounds` false the columns are there, but free.
Relaxation relaxation_create(System *system, bool bounds);
void relaxation_free(Relaxation *relaxation);

// Adds the system's own bounds in the simplex's conflict to the refutation.
void relaxation_blame(Relaxation *relaxation);
// Rounds the current point, and gives the caller's unknowns there.
void relaxation_round(Relaxation *relaxation, NumVec *values);

// The cube test: looks for a point so deep inside that it can be rounded. The unknowns marked in
// `held`, which may be NULL, keep their current values, and those must be integers.
bool relaxation_find_cube(Relaxation *relaxation, const bool *held, NumVec *values);

// Branch and bound on the unknowns marked in `bounded`, last first, with the cube test for the
// others. It gives up at the work limit, or when it gets implausibly deep.
SystemStatus relaxation_branch(Relaxation *relaxation, const bool *bounded, int64_t work_limit,
                               NumVec *values);
