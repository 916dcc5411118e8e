// The JSON report of a solve. Objectives and bounds are in the user's sense, and null if there is
// none.
#pragma once

#include "solve/solve.h"

#include <jansson.h>

// The caller may add members, and releases the result with json_decref.
json_t *report_create(const Model *model, const Outcome *outcome);

// A JSON string, for text that may quote a user's file. If it is not UTF-8, each byte beyond ASCII
// becomes '?'.
json_t *json_text(const char *text);

// Writes a report and a final newline. "-" stands for standard output.
bool report_write(const json_t *report, const char *path, Error *error);
