// A verb's words: operands, and options as --name VALUE, --name=VALUE, --flag or --no-flag, in any
// order. All words after "--" are operands.
#pragma once

#include "cli/cli.h"

typedef struct {
    int count;
    char **words;
    int next;
    bool only_operands;
} Words;

typedef struct {
    char name[64];     // without dashes or "no-"; empty for an operand
    const char *value; // NULL if the option lacks one
} Argument;

// False after the last word.
bool next_argument(Words *words, Argument *argument);

// Sets the options among the words. Configuration files come first, so that flags override them
// wherever they stand.
coppice_code apply_options(coppice_solver *solver, const Words *all);
// Applies the options, loads the theories, and reads the file.
coppice_code load_problem(coppice_solver *solver, const Words *all, const char *path);

// An option's name as a flag spells it: time-limit for time_limit.
typedef struct {
    char text[64];
} Spelling;

Spelling flag_spelling(const char *name);

// Reports an option that the verb does not have, and returns the exit status.
int unknown_option(const char *verb, const char *name);
