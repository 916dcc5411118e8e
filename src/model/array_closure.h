// A solution gives each array only a label, so the model must read enough of its arrays for the
// labels to determine them. A model is *closed* when
//
//   - beside each store(a, i, v) there is a select(a, i), the element that it overwrites, and
//   - each array whose index sort is small is read at every value of that sort.
//
// Two arrays that stores connect can then differ only at an index that is written, where both are
// known. Any other two can differ at an index that nothing uses. So no solver has to invent a
// witness for a disequality. The theory of arrays and array_values.h both need a closed model.
#pragma once

#include "model/model.h"

enum { SMALL_SORT = 256, ENDLESS_SORT = 1 << 30 };

// How many values a sort has, or ENDLESS_SORT if at least that many. Declared sorts are endless.
int sort_size(const Model *model, int sort);
// Whether it has at most SMALL_SORT values, or is a finite sort of any size.
bool sort_is_small(const Model *model, int sort);

// Appends the auxiliary variables and atoms that close the model. Whoever builds a model with
// variables of an array sort calls it last.
void model_close_arrays(Model *model);
