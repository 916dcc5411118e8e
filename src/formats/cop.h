// Coppice's own text, which holds any model of the library as it is. See docs/manual/formats.md.
#pragma once

#include "formats/reader.h"

#include <stdio.h>

// A model that needs nothing of a later version is written in the first, which any release reads.
enum { COP_FIRST_VERSION = 1, COP_REALS_VERSION = 2 };

bool read_cop(Reader *reader);
// The model has no equalities or abstract variables.
void write_cop(FILE *file, const Model *model);
