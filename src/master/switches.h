// The switches that shape the reduced model: every flag under "Presolve" in the options table.
//
// A checkpoint's nodes and lemmas speak of the reduced model, which it does not hold, so a resumed
// run must make the same one again. The checkpoint therefore names the switches that were on, and
// the run turns off all the others, among them those that were added since.
#pragma once

#include "base/options.h"

// The names of those that are on, each between blanks. The caller frees the text.
char *switches_list(const Options *options);

// All that there were when checkpoints had format 1, which does not list them.
extern const char SWITCHES_OF_FORMAT_1[];

// Turns off those that the list lacks.
void switches_restrict(Options *options, const char *list);
