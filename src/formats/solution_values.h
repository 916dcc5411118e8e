// What the readers of all kinds of solution files share: the lines, and the values so far.
#pragma once

#include "formats/formats.h"
#include "formats/lines.h"
#include "formats/names.h"

typedef struct {
    Lines lines;
    const Model *model;
    SolutionFile *file;
    Solution *solution;
    NameIndex variables;
    bool *given; // by variable
    bool has_values;
} Values;

// Takes a variable's value, or an extra. `number` is followed by a NUL somewhere.
bool values_take(Values *values, Word name, Word number);
bool values_take_objective(Values *values, Word number);

// These take a word off the text, and trim the rest.
Word pop_first_word(Word *text);
Word pop_last_word(Word *text);
// Takes these lower-case words off the front of the text, in any letter case; or leaves it alone.
bool pop_phrase(Word *text, const char *phrase);
