// What a solve prints for people: the model's size before and after presolve, the progress table,
// where the time went, and the result.
#pragma once

#include "cli/cli.h"

// A line of the progress table.
typedef struct {
    coppice_progress progress;
    double seconds;
    char source[32]; // a copy, since the progress's own does not last
} Line;

typedef struct {
    FILE *stream;
    int lines;          // of the table so far
    double started;     // by the monotonic clock
    double last_line;   // seconds after `started`
    double quiet_until; // likewise; no line comes before it
    Line waiting;       // the latest incumbent, if its turn has not come
    // A script solves many models. The table opens with the size of the one that it is then at.
    bool script, has_sizes, refuted;
    coppice_model_summary before, after;
} Log;

Log log_start(void);
void log_model(const Log *log, coppice_solver *solver);
// The context of these two is a Log.
void log_presolved(void *context, const coppice_model_summary *before,
                   const coppice_model_summary *after);
void log_progress(void *context, const coppice_progress *progress);
void log_last_incumbent(Log *log);                                 // if it is still waiting
void log_statistics(const Log *log, const coppice_solver *solver); // of every technique
void log_costs(const Log *log, const coppice_solver *solver); // of the dearest few, if it took long
void log_result(const Log *log, const coppice_solver *solver);
