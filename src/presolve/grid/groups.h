// The reals in groups that share no constraint, and the grid that would do for each.
#pragma once

#include "model/model.h"

// A row or a wide row that has a real: condition => lower <= sum <= upper, or sum < upper.
typedef struct {
    double lower, upper;
    int start, size; // in the groups' `terms`
    bool strict;
    Lit condition;
    int name;
    Term real; // the first
} Band;

// Its constants are multiples of 1 / units, and its grid has `steps` points to each such unit.
typedef struct {
    bool fits;
    bool strict; // some of its reals may have to differ
    bool floats; // adding one number to them all changes nothing
    int size;
    double units, steps;
    Var anchor; // the real that is fixed at 0 if it floats, else NO_VAR
} Group;

typedef struct {
    const Model *model;
    Var *leader; // by variable: the one that stands for its group
    Group *by_leader;
    Var costly; // a real of the one group that has costs, or NO_VAR
    Var shared; // likewise, of the one that functions and arrays see
    VEC(Band) bands;
    TermVec terms;
} Groups;

Groups groups_find(const Model *model);
void groups_free(Groups *groups);

static inline Group *group_of(const Groups *groups, Var real) {
    return &groups->by_leader[groups->leader[real]];
}

// Whether the variable, which may be NO_VAR, is a real whose group fits.
static inline bool groups_place(const Groups *groups, Var var) {
    return var != NO_VAR && model_is_real(groups->model, var) && group_of(groups, var)->fits;
}

static inline double group_scale(const Group *group) {
    return group->units * group->steps;
}

// A number of the band, once it is divided by its reals' coefficient and multiplied by the scale.
double band_scaled(const Groups *groups, const Band *band, double number);
