// The files that a solve reads and writes besides its model, as its options name them.
#pragma once

#include "library/handle.h"

// Reads a solution of the solver's model, and checks it. NULL after an error.
Solution *files_read_solution(Call *call, const char *path);

// Reads values, which need be neither all nor feasible.
bool files_read_start(Call *call, const char *path, Start *start);
// `format` is as the caller gives it.
bool files_write_model(Call *call, const Model *model, const char *path, const char *format);

// Refuses, before the work is done, an output that could not be written or would replace the input.
bool files_check_output(Call *call, const char *path);
bool files_check_outputs(Call *call);
bool files_write_outputs(Call *call);
