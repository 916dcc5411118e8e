// The master of one job: a state machine that owns the paper's P and A. Packets and the time go in,
// packets come out; it reads no clock, and touches no file but the one that P spills to.
//
// Workers are numbered from 0, as the host likes. One that has been sent the job (message_job, or
// worker_load) may join and leave at any time. A node stays in P until the report on it arrives, so
// a worker that is lost costs only its slice. A host's loop is:
//
//     master_receive, for each packet about this job
//     master_tick
//     master_next_packet, until there is none
//
// until master_done. By then every worker has been told to forget the job.
//
// Masters form a tree: some of a master's workers may be sub-masters, each with a Master of its
// own.
#pragma once

#include "master/job.h"
#include "master/outcome.h"
#include "wire/message.h"

typedef struct Master Master;

typedef struct {
    int64_t number; // of the job, in messages
    Job *job;       // outlives the master, which restricts it when it restarts or resumes
    bool sharing;   // whether lemmas are worth collecting: for other workers, or for checkpoints
    int ordinal;    // which of a script's solves this is, from 1; else 0. Checkpoints record it
    // Each may be NULL, and may look at the master but not change it.
    void (*improved)(void *context, const Solution *solution); // of the original model
    void (*warning)(void *context, const char *message);
    void *context;
    // For a sub-master. Its job is the reduced model alone, and its worker w is rank `rank` + w.
    int rank;
    int64_t parent_number; // of the job, in its parent's messages
    int siblings;          // the parent's sub-masters
} MasterSetup;

enum { MASTER_PARENT = -1 }; // in the place of a worker's number

Master *master_create(const MasterSetup *setup);
void master_destroy(Master *master);

// Checks a solution of the original model, and takes it if it improves on A.
bool master_offer(Master *master, const Solution *solution, Error *why);

// `near` says that the worker's messages cost nothing, so that its leases can be the shortest.
void master_join(Master *master, int worker, bool near);
// These two first send the job, and take that reference. A sub-master has the `ranks` numbers from
// its own on, and serves until the end or until it is lost.
void master_enlist(Master *master, int worker, Packet *job);
void master_appoint(Master *master, int worker, int ranks, Packet *job);
// The worker gets no further lease. The directive says how soon to end the one that it has. It
// keeps the job loaded, and can join again without being sent it.
void master_leave(Master *master, int worker, Directive directive);
// Like leaving at once, but the worker forgets the job.
void master_dismiss(Master *master, int worker);
// Gives the worker's nodes back to P without waiting for its time-out.
void master_lose(Master *master, int worker);
int master_next_lost(Master *master); // each worker or sub-master once for each loss; then -1

bool master_awaits(const Master *master, int worker); // whether it still owes a report
int master_workers(const Master *master);             // joined, and not lost
int master_idle_workers(const Master *master);        // of those, the ones that starve

void master_receive(Master *master, int worker, const Packet *packet);
// `seconds` is how long the job has run; the time limit and the time-outs go by it.
void master_tick(Master *master, double seconds);
Packet *master_next_packet(Master *master, int *worker); // the caller releases it

// Calls all leases in. What is open stays in P, for a checkpoint.
void master_stop(Master *master, const char *reason);
bool master_ending(const Master *master);          // it has finished, stopped or failed
bool master_done(const Master *master);            // and has heard its workers out
bool master_stopped(const Master *master);         // with work left
const Error *master_failure(const Master *master); // or NULL

// It may stop in order to restart. master_restart then presolves again, and leaves a master that
// has the incumbent and the bound, and no worker; its messages have a new job number.
bool master_wants_restart(const Master *master);
bool master_restart(Master *master, int64_t number, Error *error);
bool master_has_lost(const Master *master, int worker);

Progress master_progress(Master *master);
const Solution *master_solution(const Master *master); // of the original model, or NULL
int64_t master_work(const Master *master);             // its own so far, in the search's units
// Fills a zeroed Outcome, at any time. Its ranks are the workers, by number; 0 is the master's own.
void master_outcome(Master *master, Outcome *outcome);

// For a sub-master: the time by which it needs a tick, and its last word once it is done.
double master_next_duty(const Master *master);
void master_take_leave(Master *master, const RankReport *own);
