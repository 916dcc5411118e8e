// A conjunction of linear constraints over the integers, and changes of variables that keep its
// integer points.
//
// The first rows are values that the caller wants to follow, such as its own unknowns; the others
// are the constraints. Every change of variables is unimodular, and rewrites all rows alike. Each
// derived bound remembers which of the caller's reasons it rests on.
#pragma once

#include "lp/exact/simplex.h"

// A reason is one of the caller's (not negative), NO_REASON, or the union of two reasons.
typedef struct {
    int first, second;
} Union;

typedef VEC(Union) Unions;

int reasons_unite(Unions *unions, int first, int second);
// Appends the caller's reasons that make up `reason`. Some may come more than once.
void reasons_list(const Unions *unions, int reason, IntVec *list);

// bounds[LOWER] <= form + constant <= bounds[UPPER]
typedef struct {
    Form form;
    Num constant;
    Bound bounds[2];
    int reason; // of the values that were substituted into the form
    bool waiting;
} Constraint;

typedef struct {
    VEC(Constraint) rows;
    int value_count; // the rows that are not constraints
    int dimension;
    bool skewed;    // a change of variables had coefficients other than 1 and -1
    int refutation; // the reason, once it is known that there is no solution
    Unions *unions;
    Effort effort;
    VEC(IntVec) holders; // by unknown, during an elimination: rows that may hold it
    IntVec waiting;      // rows that have changed since they were last tightened
    Merger merger;
} System;

System *system_create(int dimension, Unions *unions, Effort effort);
System *system_copy(const System *system);
void system_destroy(System *system);

// Values come before any constraint. The first adds one, for the caller to fill; the second makes a
// value of each unknown, which is what system_solve needs.
Form *system_add_value(System *system);
void system_follow_unknowns(System *system);
// Adds a constraint without bounds. The pointer lasts until the next one is added.
Constraint *system_add(System *system, const Form *form);
// Tightens a bound, if that is news.
void constraint_bound(Constraint *row, Side side, const Num *value, int reason);
void constraint_free(Constraint *row);

typedef enum { SYSTEM_OPEN, SYSTEM_SOLVED, SYSTEM_REFUTED } SystemStatus;

// Solves the equalities over the integers, and rounds the other bounds to the lattice that is left.
// Unless that refutes the system or spends the effort, each constraint is then an inequality with a
// primitive form of its own, and with no constant (equalities.c).
SystemStatus system_eliminate(System *system);

// Changes variables until the chosen rows hold only as many unknowns as their rank.
void system_isolate(System *system, const bool *chosen);

// Lattice reduction is at least cubic in the dimension. Whether the effort that is left allows it.
bool system_can_reduce(const System *system);
// Changes to an LLL-reduced basis, under the norm that scales row i by 2^weights[i] and ignores it
// if the weight is negative. That norm must be definite. The last unknown becomes the one in which
// the norm's unit ball is thinnest, and the origin moves near where the scaled rows are all 0.
// Gives false if the effort or the precision ran out (lattice.c).
bool system_reduce(System *system, const int *weights);

// Decides the system, given enough effort. A solution gives the values of the caller's unknowns;
// a refutation sets `refutation` (integer.c).
SystemStatus system_solve(System *system, NumVec *values);
