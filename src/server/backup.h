// A copy of the state as it was at one moment, which is read as a tar archive while the server goes
// on. The database is copied at once. A job's files are opened when their turn comes, or before
// then if they are about to be removed.
#pragma once

#include "server/store/store.h"

#include <sys/types.h>

typedef struct Backup Backup;

Backup *backup_begin(Store *store); // NULL if the store fails
// Returns how many bytes it has stored, 0 at the end, or -1 after a failure.
ssize_t backup_read(Backup *backup, char *buffer, size_t capacity);
// To be called before a job's files are removed or outdated. Takes NULL.
void backup_pin(Backup *backup, int64_t id);
void backup_free(Backup *backup);
