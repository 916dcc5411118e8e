// A worker: the loop around search/. It keeps a Search for each job that it has been sent, until
// that job's master dismisses it, and works through one lease at a time.
#pragma once

#include "wire/message.h"

typedef struct Worker Worker;

// How a worker reaches its masters.
typedef struct {
    Transport *clock;                            // for its time and its charges only
    void (*send)(void *context, Packet *packet); // takes the reference
    // Passes the packets that have arrived to worker_receive. It is called during the search.
    void (*listen)(void *context);
    void *context;
    const coppice_theory *const *theories; // foreign ones, for the jobs that come by message
    int theory_count;
} WorkerLink;

// A job in this process. What it points to must last until the dismissal, or the worker's end.
typedef struct {
    int64_t number;
    const Model *model;
    const Options *options;
    const Solution *known; // or NULL
    FILE *trace;           // or NULL
    const coppice_theory *const *theories;
    int theory_count;
} WorkerJob;

Worker *worker_create(const WorkerLink *link);
void worker_destroy(Worker *worker);

// In place of a MESSAGE_JOB, for the worker that shares a process with the master.
void worker_load(Worker *worker, const WorkerJob *job);

// Never searches, so it is quick but for a MESSAGE_JOB. Fails on a packet that makes no sense.
bool worker_receive(Worker *worker, const Packet *packet, Error *error);

// Works through a lease and reports on it. Returns false if it has none.
bool worker_step(Worker *worker);
void worker_abort(Worker *worker); // ends its leases at once

// The least --worker-timeout among its jobs; infinite if it has none.
double worker_timeout(const Worker *worker);
