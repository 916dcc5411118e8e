// The commands that only ask.
#pragma once

#include "interpreter/state.h"

bool command_get_model(Script *script);
bool command_get_value(Script *script);
bool command_eval(Script *script);
bool command_get_assignment(Script *script);
bool command_get_objectives(Script *script);
bool command_get_assertions(Script *script);
bool command_get_info(Script *script);
bool command_echo(Script *script);
