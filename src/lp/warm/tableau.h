// The state of a Warm, and the steps that its dual and primal simplex share.
//
// There are n columns and then m slacks, with A x + slack = 0. A column is "active" if it is
// neither basic nor fixed; reduced costs are kept up to date for those and for the slacks.
#pragma once

#include "lp/lp.h"
#include "lp/warm/factor.h"

#include "base/random.h"

#include <math.h>

#define DUAL_TOLERANCE 1e-7

// All that a pivot changes. The arrays lie in one block, so that saving is one copy.
typedef struct {
    double *x, *reduced; // by variable; x only if it is not basic
    double *weight;      // by variable: the squared norm of its inverse row, when it was last basic
    double *basic_x, *basic_lower, *basic_upper, *basic_weight; // by position
    int *basic;                                                 // by position
    int *slot;      // by column: where it stands in `active`, or -1
    int *active;    //
    uint8_t *place; // by variable: an LpPlace
    size_t bytes;
} Basis;

typedef struct {
    int variable;
    double alpha; // its entry in the pivot row
} RowEntry;

typedef struct {
    int variable;
    double rate, room; // the reduced cost has this much room, and loses it at this rate
} Breakpoint;

typedef struct Warm {
    LpPulse *pulse;
    void *context;
    double tolerance; // of primal feasibility
    Random random;
    int n, m;
    Sparse columns, rows;
    double *cost, *shift, *lower, *upper; // by variable; the working cost is cost + shift
    bool shifted;

    Basis now;
    int active_count;
    int64_t active_nonzeros;
    Factor factors[2], *factor;
    bool factored;
    int64_t eta_work, factor_work; // spent on etas since factoring, and on factoring itself

    void *saved;
    Factor *saved_factor; // NULL if nothing is saved, or it was not factored
    int saved_etas;

    double objective;
    int iterations, iteration_limit;
    int64_t work;

    double *rho, *column, *tau, *change; // by row or position
    double *alphas;                      // by column; zero between uses
    int *support;                        // of rho
    RowEntry *row;
    int support_size, row_size;
    Breakpoint *breakpoints;
} Warm;

// Factors, and computes the values and the reduced costs afresh. False if the basis is singular.
bool tableau_refresh(Warm *warm);
bool tableau_wants_refresh(const Warm *warm);
void tableau_compute_duals(Warm *warm);
// Brings the variables that are not basic to bounds that suit their reduced costs; where there is
// none, it shifts the cost. The basic values follow.
void tableau_settle(Warm *warm);
void tableau_compute_objective(Warm *warm);

// Moves a variable that is not basic to a bound, and adds the effect to `change`.
void tableau_move(Warm *warm, int variable, LpPlace place);
void tableau_apply_change(Warm *warm);

// Computes rho, and from it the position's true weight.
void tableau_inverse_row(Warm *warm, int position);
// Each fills in the vector of that name; the row is that of rho.
void tableau_row(Warm *warm);
void tableau_column(Warm *warm, int variable);
// After the row: the column, and tau, which is the inverse times rho.
void tableau_column_and_tau(Warm *warm, int variable);

// With the row, the column and tau computed: `entering` takes the position, and the variable there
// goes to the bound `place`.
void tableau_pivot(Warm *warm, int position, int entering, LpPlace place);
// Reports the work so far. False if the solve should stop.
bool tableau_tick(Warm *warm);

LpStatus warm_dual(Warm *warm, double cutoff);
LpStatus warm_primal(Warm *warm);
