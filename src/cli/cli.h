// The command line, which stands on the public library alone.
#pragma once

#include "coppice/coppice.h"

#include <stdio.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

typedef struct {
    const char *name;
    const char *operands; // as the help shows them
    const char *help;
    // Takes the words after the verb, and returns the exit status. Runs on the leader only.
    // NULL for the server's verbs.
    int (*run)(coppice_solver *solver, int count, char **words);
    // For the completion of a server's verb: its flags, parted by '|', among which "JOB" stands for
    // those options of solve that a job may set.
    const char *flags;
} Verb;

// The verbs in order, then NULL.
const Verb *verb_at(int index);

int solve_command(coppice_solver *solver, int count, char **words);
int explain_command(coppice_solver *solver, int count, char **words);
int check_command(coppice_solver *solver, int count, char **words);
int convert_command(coppice_solver *solver, int count, char **words);
int help_command(coppice_solver *solver, int count, char **words);
int forward_to_server(char **words); // all of main's; returns only if it fails

// These print one line on standard error. The last two return the exit status that goes with it.
void print_warning(void *unused, const char *text, size_t size);
__attribute__((format(printf, 1, 2))) int usage_error(const char *format, ...);
int library_error(const coppice_solver *solver, coppice_code code);

// Loads each --theory among the words of a solve or an explanation.
coppice_code load_theories(coppice_solver *solver, int count, char **words);
