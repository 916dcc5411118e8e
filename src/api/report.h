// The JSON report of a solve. Objectives and bounds are in the user's sense, and null if there is
// none.
#pragma once

#include "api/solve.h"

#include <jansson.h>

// The caller may add members, and releases the result with json_decref.
json_t *report_create(const Model *model, const Outcome *outcome);

// Writes a report and a final newline. "-" stands for standard output.
bool report_write(const json_t *report, const char *path, Error *error);
