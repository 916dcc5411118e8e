// Checkpoints: all of a master that outlives its workers. Format: docs/internals/checkpoints.md.
#pragma once

#include "master/master.h"

// Writes P with the leased nodes, A, the shared lemmas and pseudocosts, and the statistics.
bool checkpoint_write(Master *master, FILE *out, Error *error);

// Into a master that no worker has joined; after a failure, destroy it. `name` is for messages.
// A checkpoint that is damaged, or of another model, is an ERROR_INPUT.
bool checkpoint_read(Master *master, FILE *in, const char *name, Error *error);

// The file is replaced atomically. After a failure, the previous one is still there.
bool checkpoint_save(Master *master, const char *path, Error *error);
bool checkpoint_load(Master *master, const char *path, Error *error);
// The MasterSetup's ordinal of the solve that wrote the file; 0 also if it cannot be read.
int checkpoint_ordinal(const char *path);
