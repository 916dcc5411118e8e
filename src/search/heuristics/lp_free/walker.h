// A point that moves one variable at a time over the sheet's rows, and what each move would gain.
//
// Every row has a weight, and a penalty while it is violated. A move's score is the weighted
// penalty that it removes, plus the weighted objective that it saves. For a 0-1 variable the part
// of the short rows is kept up to date; long rows would cost too much to keep, and are read when
// asked for.
#pragma once

#include "search/heuristics/kit/sheet.h"

typedef struct {
    double activity, lower, upper;
    float weight;
    float unit;  // one over its mean coefficient
    float reach; // the most that flipping a 0-1 variable changes it; 0 if no score is kept
} WalkerRow;

typedef struct {
    double value, lower, upper;
    double kept;     // of a flip: the short rows' part of its score
    int64_t moved;   // the step at which it last did
    int8_t flip;     // of an open 0-1 variable, the step to its other value; else 0
    int8_t last_way; // the sign of its last move
    uint8_t tenure;  // the steps for which it may not move back
    bool unsaved;    // it may differ from `best`
} WalkerVar;

// Members in no order, and where each stands.
typedef struct {
    IntVec members;
    int *place; // plus 1, or 0
} Roster;

typedef struct {
    const Sheet *sheet;
    Engine *engine;
    WalkerRow *rows;
    WalkerVar *vars;
    Roster violated; // rows
    Roster costly;   // the variables that have a cost and are not at their cheapest bound
    double objective, objective_weight, objective_unit;
    int64_t steps;
    int gait;     // its owner counts this up to try another way of walking
    double *best; // by variable: the point when it was last saved
    IntVec unsaved;
} Walker;

Walker *walker_create(const Sheet *sheet, Engine *engine);
void walker_destroy(Walker *walker);

// Goes to the nearest point within the root bounds that is whole where it must be, and computes
// everything afresh. With NULL it starts from where it is. The weights stay.
void walker_place(Walker *walker, const double *point);
void walker_forget_weights(Walker *walker);
void walker_move(Walker *walker, Var index, double value);
void walker_add_weight(Walker *walker, int row);
// Copies the point to `best`, in time proportional to what has moved.
void walker_save(Walker *walker);

double walker_score(const Walker *walker, Var index, double value);
// How far the variable can go this way (1 or -1) before a bound or a row stops it.
double walker_room(const Walker *walker, Var index, double way);
