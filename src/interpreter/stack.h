// The assertion stack: assertions, objectives and the scopes that hold them.
#pragma once

#include "interpreter/state.h"

void stack_open(Script *script); // predeclares the foreign symbols
void stack_free(Script *script);
bool command_assert(Script *script);
bool command_assert_soft(Script *script);
bool command_minimize(Script *script);
bool command_maximize(Script *script);
bool command_push(Script *script);
bool command_pop(Script *script);
bool command_reset(Script *script);
bool command_reset_assertions(Script *script);
