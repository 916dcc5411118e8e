// The lines and exit statuses of the pseudo-Boolean competitions and the MaxSAT Evaluations: `o`
// for each better objective, `s` for the verdict, `v` for the values, and `c` for all else.
#pragma once

#include "cli/log.h"

typedef struct {
    coppice_solver *solver;
    Log *log;           // writes comment lines; NULL if there is to be none
    bool has_objective; // else the verdict is only whether there is a solution
    char objective[32]; // on the last `o` line
} Competition;

// Whether the input is of a kind that has such competitions.
bool competition_suits(coppice_solver *solver);

// A stream that writes to standard output with "c " before each line, or NULL.
FILE *competition_open_comments(void);
// The context is a Competition.
void competition_progress(void *context, const coppice_progress *progress);
// Prints the last lines, and returns the exit status.
int competition_conclude(Competition *competition);
