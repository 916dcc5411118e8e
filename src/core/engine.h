// The engine as its users see it: its life, and through these headers its state, its trail and its
// stores. The files of core/ include only the ones that they need, and so never this one.
#pragma once

#include "core/clauses.h"
#include "core/constraints.h"
#include "core/levels.h"
#include "core/propagate.h"
#include "core/state.h"
#include "core/trail.h"

// Loads a model without semi-continuous variables or special ordered sets. The arguments must
// outlive the engine.
Engine *engine_create(const Model *model, const Options *options, Stats *stats);
// The same in steps: after engine_begin, each engine_load takes in about that many more non-zeros,
// until one returns true. Before that the engine can only be destroyed.
Engine *engine_begin(const Model *model, const Options *options, Stats *stats);
bool engine_load(Engine *engine, int64_t entries);
void engine_destroy(Engine *engine);
