// A counter is a sum of integer views that the search defines for its own bookkeeping. Its bounds
// follow from the model's constraints and add nothing to them, so only propagation attends to it:
// it gets no column in the LP or in the exact simplex, and no candidate is judged by it.
#pragma once

#include "core/state.h"

// At level 0, on distinct views with finite lower bounds. A long sum becomes a tree of counters.
View engine_new_counter(Engine *engine, const View *views, int size);

// Whether the variable is a counter, or the literal of a bound on one.
static inline bool engine_is_bookkeeping(const Engine *engine, Var var) {
    const VarInfo *info = &engine->vars[var];
    return info->counter ||
           (info->definition == DEFINED_BOUND && engine->vars[view_var(info->ref)].counter);
}

// A counter's root bound as a row on variables that are no counters. The caller frees it.
Linear *counter_row(Engine *engine, View counter);
