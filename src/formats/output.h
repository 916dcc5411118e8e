// A file being written, packed if its name ends in .gz or .bz2. A regular file is written beside
// its path and moved there at the end, so a failure never leaves half a file or harms an old one.
#pragma once

#include "base/error.h"

#include <stdio.h>

typedef struct {
    FILE *file; // write here
    const char *path;
    FILE *raw;       // under `file`, or the same
    char *temporary; // the path of `raw`, if it is not written in place
} Output;

// "-" is standard output. The path must outlive the Output.
bool output_open(Output *output, const char *path, Error *error);

// Keeps the file if it is `complete`, and all of it could be written. Returns whether it was kept.
bool output_close(Output *output, bool complete, Error *error);

// Flushes the stream, and reports any failure to write to it.
bool output_flush(FILE *file, const char *name, Error *error);
