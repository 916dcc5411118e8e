// set-option, get-option, set-info and set-logic, and the channel that responses go to.
#pragma once

#include "interpreter/state.h"

Settings settings_default(const Options *options);
void settings_free(Settings *settings);
void script_send(Script *script); // the response, to the regular channel
bool command_set_option(Script *script);
bool command_get_option(Script *script);
bool command_set_info(Script *script);
bool command_set_logic(Script *script);
