// An index from names to the numbers 0, 1, ... in the order of their entry. The text stays in the
// model's `names`. A zeroed NameIndex is empty.
#pragma once

#include "base/table.h"
#include "formats/word.h"
#include "model/model.h"

typedef struct {
    Table table;
    IntVec names; // by number
} NameIndex;

int names_find(const NameIndex *index, const Model *model, Word word); // or -1
// Gives the next number to a name of the model. NO_NAME takes a number, but is never found.
int names_enter(NameIndex *index, const Model *model, int name);
void names_free(NameIndex *index);

// As model_add_name. An empty word gives NO_NAME.
int model_add_word(Model *model, Word word);
