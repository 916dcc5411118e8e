// Coppice's own text, which holds any model of the library as it is. See docs/manual/formats.md.
#pragma once

#include "formats/reader.h"

#include <stdio.h>

enum { COP_VERSION = 1 };

bool read_cop(Reader *reader);
// The model has no equalities or abstract variables.
void write_cop(FILE *file, const Model *model);
