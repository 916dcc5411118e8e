// The SMT-LIB command interpreter: reads a script one command at a time and answers each at once.
#pragma once

#include "formats/input.h"
#include "interpreter/setup.h"

// Runs to the end of the input or to (exit). Past the time limit or an interrupt, checks answer
// unknown, and a long script is cut short with a warning and one last unknown.
// Returns false, with `error` set, only if the script
// could not be read, answered or solved. The result is filled in either way.
bool script_run(Input *input, const ScriptSetup *setup, ScriptResult *result, Error *error);
void script_result_free(ScriptResult *result);
