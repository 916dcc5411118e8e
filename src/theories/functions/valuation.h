// Small ids for the candidate's values, which may be of any size: equal values get equal ids,
// counted from 0. A zeroed Valuation is empty.
#pragma once

#include "core/engine.h"

typedef struct {
    VEC(Num) values;
    Table index;
} Valuation;

void valuation_clear(Valuation *valuation);
void valuation_free(Valuation *valuation);
int valuation_id(Valuation *valuation, Engine *engine, Argument argument);
