// What the exact LP and the lattice search of an inexact model share: one Program, which is made
// when it is first needed, and the work that each has had.
#pragma once

#include "lp/exact/program.h"
#include "search/contract.h"

typedef struct Rational {
    Program *program;
    int64_t simplex_work;
    int64_t lattice_budget, next_lattice; // the second is a reading of the engine's work
} Rational;

Rational *rational_create(void);
void rational_destroy(Rational *rational);

// The Program under these bounds, given by view, and with so much work to spend.
Program *account_program(Search *search, const double *lower, int64_t budget);
// Submits a point. Returns whether the incumbent is then at least as good.
bool account_matches(Search *search, const double *values);
