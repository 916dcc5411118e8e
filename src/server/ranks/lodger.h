// A leader, as the rank that hosts it sees it. On rank 0 it works in the job's folder. Elsewhere it
// gets a scratch folder, into which the server ferries its files, and whatever it writes there is
// ferried back. The leader itself knows no difference.
#pragma once

#include "server/common/child.h"
#include "server/ranks/ferry.h"

#include <sys/stat.h>

typedef enum { LODGER_AWAITS_FILES, LODGER_RUNS, LODGER_HAS_EXITED, LODGER_IS_GONE } LodgerStage;

typedef struct {
    int64_t run;
    LodgerStage stage;
    json_t *setup;
    Child child;
    Error failure;

    char *scratch; // or NULL
    int lock;      // of that folder
    int64_t files_awaited;
    Ferry ferry;
    struct stat stored[FILE_FOLDER]; // each file, as the store has it
    double next_look;
} Lodger;

// These add to `outbox` the frames for the server.
Lodger *lodger_create(const Frame *lead, Packets *outbox);
void lodger_receive(Lodger *lodger, const Frame *frame, Packet *packet, Packets *outbox);
void lodger_attend(Lodger *lodger, bool audible, Packets *outbox);
void lodger_destroy(Lodger *lodger); // kills it if need be

// Removes the scratch folders of this account's ranks that were killed.
void lodgers_sweep(void);
