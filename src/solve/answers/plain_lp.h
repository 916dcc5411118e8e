// A model's bounds, costs and rows as an LP with the same numbering. There is no presolve, so its
// duals and rays speak of the model itself. Integrality, conditions and all the rest are ignored.
#pragma once

#include "lp/lp.h"
#include "solve/answers/inquiry.h"

// It must not move while it is open.
typedef struct {
    Lp *lp;
    Inquiry *inquiry;
    double last_work; // in the inquiry's seconds of counted work
} PlainLp;

// Its solves count as the inquiry's work, and stop at a limit or after `patience` seconds of it.
void plain_lp_open(PlainLp *plain, Inquiry *inquiry, const Model *model, double patience);
LpStatus plain_lp_solve(PlainLp *plain, LpCare care);
void plain_lp_close(PlainLp *plain);
