// What branching on each variable has gained so far, per unit of change, down [0] and up [1].
#pragma once

#include "model/node.h"

typedef struct {
    float sum[2], count[2];
    float refuted[2], tried[2]; // sides that were infeasible or cut off, of all sides
    float inferred[2];          // bounds that followed by propagation, in all
} History;

typedef struct {
    VEC(History) histories; // by variable
    History total;
    PseudocostVec unreported;
    bool reporting;
} Pseudocosts;

// How far an objective has risen, or 0 if that is only noise.
double gain_between(double before, double after);

void pseudocosts_free(Pseudocosts *pseudocosts);
void pseudocosts_observe(Pseudocosts *pseudocosts, Var var, int up, double gain, double distance);
void pseudocosts_note_side(Pseudocosts *pseudocosts, Var var, int up, bool refuted, int inferred);
void pseudocosts_import(Pseudocosts *pseudocosts, const Pseudocost *observed);

// The variable's mean gain, or that of all variables if it has none.
double pseudocosts_gain(const Pseudocosts *pseudocosts, Var var, int up);
// The gain of rounding the variable down or up from this value.
double pseudocosts_expected(const Pseudocosts *pseudocosts, Var var, double value, int up);
// The observations of the side that has fewer.
double pseudocosts_reliability(const Pseudocosts *pseudocosts, Var var);
// The worth of a branching with these two gains. Cutoffs, inferences and `activity` break ties.
double pseudocosts_score(const Pseudocosts *pseudocosts, Var var, double down, double up,
                         double activity);
