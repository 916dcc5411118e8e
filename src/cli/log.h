// What a solve prints for people: the model's size, the progress table, the statistics, the result.
#pragma once

#include "cli/cli.h"

typedef struct {
    FILE *stream;
    int lines;          // of the table so far
    double started;     // by the monotonic clock
    double last_line;   // seconds after `started`
    double quiet_until; // likewise; no line comes before it
} Log;

Log log_start(void);
void log_model(const Log *log, coppice_solver *solver);
void log_progress(void *context, const coppice_progress *progress); // the context is a Log
void log_statistics(const Log *log, const coppice_solver *solver);
void log_result(const Log *log, const coppice_result *result);
