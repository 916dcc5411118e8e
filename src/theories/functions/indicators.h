// 0-1 variables that say which value an integer variable has, and which slot a call is at. Where
// the model already spells x as a sum over exclusive 0-1 variables, those are used: a second set
// would be tied to them only through x, which the relaxation could exploit.
#pragma once

#include "theories/functions/survey.h"

typedef struct Indicators Indicators;

Indicators *indicators_create(Model *model);
void indicators_free(Indicators *indicators);

// A variable that is fixed at 1.
Var indicators_one(Indicators *indicators);
// Sets `pick` in every outcome, and adds the rows that give it its meaning.
void indicators_pick(Indicators *indicators, Survey *survey);
