// Prints what a solve has found besides its best solution.
#pragma once

#include "cli/cli.h"

void print_solutions(FILE *stream, const coppice_solver *solver);
void print_duals(FILE *stream, coppice_solver *solver); // if there are any

// Names come from the user's files, whose control characters must not reach the terminal. Pads the
// text with blanks to the width.
void print_plainly(FILE *stream, const char *text, int width);
// A column that has this width so far is to hold the text too, unless that is very long.
int widened(int width, const char *text);

typedef struct {
    char text[32];
} Label;

// The name; or, as in the checker's messages, the number that stands for it.
const char *name_or_number(const char *name, int index, Label *room);
