// An index from names to the numbers 0, 1, ... in the order of their entry. The text stays in the
// model's `names`. A zeroed NameIndex is empty.
//
// Reading a large file is mostly looking up names, and that is mostly waiting for memory. So,
// unlike in a Table, one slot holds all that it takes to recognise a name of up to 8 bytes.
#pragma once

#include "formats/word.h"
#include "model/model.h"

typedef struct {
    uint64_t key;
    int name, number; // NO_NAME in a free slot
} NameSlot;

typedef struct {
    NameSlot *slots;
    uint32_t mask;
    IntVec names; // by number
} NameIndex;

int names_find(const NameIndex *index, const Model *model, Word word); // or -1
// Starts to fetch the slot in which a search for the word begins, and returns it; or NULL.
const NameSlot *names_prefetch(const NameIndex *index, Word word);
// Gives the next number to a name of the model. NO_NAME takes a number, but is never found.
int names_enter(NameIndex *index, const Model *model, int name);
void names_free(NameIndex *index);

// As model_add_name. An empty word gives NO_NAME.
int model_add_word(Model *model, Word word);
