// What a leader tells the server while it runs: its progress, and the lines of the job's log.
#pragma once

#include "master/outcome.h"
#include "server/job/uplink.h"

typedef struct {
    Uplink *uplink;
    double earlier_seconds; // of the job's earlier runs
    int first_rank;         // that of the server's slot 0
    Progress progress;
    bool unpublished;
    double next_publication, next_line;
    int64_t solutions_logged;
    char waiting[256]; // the line of the latest solution, if they come too fast to log all
} Teller;

Teller teller_create(Uplink *uplink, double earlier_seconds, int first_rank);
double teller_seconds(const Teller *teller); // of all the job's runs
__attribute__((format(printf, 2, 3))) void teller_log(Teller *teller, const char *format, ...);
void teller_warn(Teller *teller, const char *message);
// Returns whether it is time to publish.
bool teller_note(Teller *teller, const Progress *progress);
void teller_publish(Teller *teller);
void teller_flush(Teller *teller);
// Adds the server's number for each of a report's ranks.
void teller_name_ranks(const Teller *teller, json_t *ranks);
