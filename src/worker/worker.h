// A worker: the loop around search/. It keeps a Search for each job that it has been sent, until
// that job's master dismisses it, and works through one lease at a time.
#pragma once

#include "worker/link.h"

typedef struct Worker Worker;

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
