// What the calls that build a model have in common. One that succeeds calls building_changed or
// building_altered, and one that fails leaves the model as it was.
#pragma once

#include "library/handle.h"

// Larger bounds are absent, as in MPS and LP files; larger coefficients are refused.
#define HUGE_NUMBER 1e20

// The model; or NULL, with the call refused, if the solver holds something else.
Model *building_model(Call *call);
// The model has only grown. Discards the result and the start.
void building_changed(coppice_solver *solver);
// Likewise after any other change, which voids what an earlier solve has learned.
void building_altered(coppice_solver *solver);

coppice_model_summary building_summary(const Model *model);

bool building_check_count(Call *call, int count);
bool building_check_name(Call *call, const char *name);
bool building_check_variable(Call *call, coppice_var var);
bool building_check_boolean(Call *call, coppice_var var);
bool building_check_coefficient(Call *call, double number);
bool building_check_sense(Call *call, coppice_sense sense, double constant);
// Checks them, and makes huge ones infinite.
bool building_settle_bounds(Call *call, double *lower, double *upper);
bool building_set_kind(Call *call, Variable *variable, int kind);
// Puts an index into the message of a refusal, as in "row 7: ...". Returns false.
bool building_blame(Call *call, const char *what, int index);

// The numbers are in the user's sense, and have been checked.
void building_install_objective(coppice_solver *solver, coppice_sense sense, const TermVec *costs,
                                double constant);

// A sum as the caller gives it.
typedef struct {
    int size;
    const coppice_var *vars;
    const double *coefs;
} GivenSum;

// Fills `terms`, which the caller frees in any case. Repeats are added up before they are checked.
bool building_gather(Call *call, GivenSum sum, TermVec *terms);
