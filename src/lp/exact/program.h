// The linear part of an inexact model, in the exact simplex. Each number is taken as the decimal
// that it stands for, and powers of ten make all of them integers.
//
// Column j of the simplex is variable j times 10^shifts[j]; an integer's shift is 0. After those
// comes a sum for each row, and then the objective. Clauses, equalities and atoms are left out, so
// a Program is a relaxation of a model that has any.
#pragma once

#include "lp/exact/system.h"

typedef struct {
    Num value;
    bool finite;
} ExactSide;

typedef struct {
    const Model *model;
    Simplex *simplex;
    int *shifts;           // by variable
    ExactSide (*sides)[2]; // by row, as bounds of its sum
    int objective;         // the column that is the objective times 10^objective_shift
    int objective_shift;
    bool contradictory; // some bounds cross
} Program;

// It has no bounds until program_restrict gives it some.
Program *program_create(const Model *model, Effort effort);
void program_destroy(Program *program); // takes NULL

// Takes the integers' bounds from `lower`, which holds x >= l at 2 * x and -x >= -u after it, and
// the other bounds from the model. A conditional row counts if those bounds make its literal true.
void program_restrict(Program *program, const double *lower);
SimplexStatus program_solve(Program *program);

// At the current point. Values are the nearest doubles, and the objective has the model's offset.
void program_values(const Program *program, double *by_variable);
double program_objective(const Program *program);
// Whether the variable lies strictly between two integers that doubles can tell apart; if so,
// `below` is the lower one.
bool program_is_fractional(const Program *program, Var var, double *below);
// The literal of a conditional row that the point makes true and then violates, or NO_LIT.
Lit program_unmet_condition(const Program *program);

// The greatest value of the objective's column at which the objective is at most `limit`.
void program_objective_limit(const Program *program, double limit, Num *result);

// Minimises over the integer points with an objective of at most `cutoff`, by the lattice search
// (program_points.c). `*found` tells whether `best` has been given the values of one. Returns
// whether no better one exists; false if the effort ran out first, or the objective is unbounded.
bool program_search_lattice(Program *program, double cutoff, double *best, bool *found);
