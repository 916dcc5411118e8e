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

// What a solve must know of a checkpoint before it prepares its job.
typedef struct {
    int version;
    int ordinal;          // the MasterSetup's, of the solve that wrote it
    char *switches;       // for switches_restrict; the caller frees it
    uint64_t fingerprint; // of the original model
} CheckpointHead;

// If the file cannot be read, the head is zero. checkpoint_load will say why.
bool checkpoint_peek(const char *path, CheckpointHead *head);
// Whether an earlier release wrote it, of another model. That may be how it read the same script.
bool checkpoint_is_outdated(const CheckpointHead *head, const Model *model);
