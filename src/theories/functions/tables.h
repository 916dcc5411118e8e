// Two ways to write a surveyed function as variables and rows. Either makes its atoms redundant.
#pragma once

#include "theories/functions/indicators.h"

// If both 0-1 variables are 1, the result has this value.
typedef struct {
    Var pick, choice;
    Var result;
    double value;
} Setting;

typedef VEC(Setting) SettingVec;

// For a separable function. Some optimum puts each slot at a bound of one of its outcomes, so a
// slot chooses among those values with 0-1 variables. Results without a cost stay out of the rows:
// `settings` says what they are. Returns false, and adds nothing, if that would be too large.
bool tabulate_by_choice(Model *model, Indicators *indicators, Survey *survey, SettingVec *settings);

// For any function: an integer variable for each slot, which equals each result that picks it.
void tabulate_by_value(Model *model, Indicators *indicators, Survey *survey);
