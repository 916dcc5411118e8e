// Turning a reason into the facts behind it.
#pragma once

#include "core/state.h"

// Appends the facts that led to an entry at `position`. Some may be NO_FACT, or of level 0.
void explain_entry(Engine *engine, const TrailEntry *entry, Fact position, IntVec *facts);

// Appends the decisions that a fact rests on.
void explain_by_decisions(Engine *engine, Fact fact, IntVec *decisions);
