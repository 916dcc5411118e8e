// What an incumbent lets the search give up, and what is still proved when it has.
#pragma once

#include "base/options.h"
#include "model/model.h"

typedef struct {
    double granularity; // of the objective's values, or 0
    double unit;        // see model_cost_unit
} ObjectiveScale;

typedef struct {
    double threshold; // nodes with a higher bound are pruned
    double bound;     // no solution in such a node has a lower objective
} Pruning;

ObjectiveScale objective_scale_of(const Model *model);

// A relative gap no wider than the default is used only if `hurried`. A search that ends before it
// is hurried gives the very optimum.
Pruning pruning_of(const Model *model, const Options *options, ObjectiveScale scale,
                   double objective, bool hurried);
// Objectives closer than this are not told apart.
double objective_resolution(const Options *options, ObjectiveScale scale, double objective);
// The least value that the objective can take from this bound on.
double bound_rounded_up(const Model *model, ObjectiveScale scale, double bound);
