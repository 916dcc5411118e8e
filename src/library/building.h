// What the calls that build a model have in common. Each checks its arguments first, then calls
// building_changed, then changes the model.
#pragma once

#include "library/handle.h"

// The model; or NULL, with the call refused, if the solver holds something else.
Model *building_model(Call *call);
// Discards the result and the start.
void building_changed(coppice_solver *solver);

coppice_model_summary building_summary(const Model *model);

bool building_check_name(Call *call, const char *name);
bool building_check_variable(Call *call, coppice_var var);
bool building_check_boolean(Call *call, coppice_var var);
