// Decision levels: opening one, and undoing them in the trail and in all that follows the trail.
#pragma once

#include "core/state.h"

// Opens a level with an open literal.
void engine_decide(Engine *engine, Lit lit);
// Opens a level with nothing in it.
void engine_open_level(Engine *engine);
// Undoes the levels above this one, and clears the conflict.
void engine_backtrack(Engine *engine, int level);
