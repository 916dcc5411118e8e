// The server, on rank 0: one loop, with no threads, over HTTP, the ranks and its children.
//
// It solves nothing. A job that is under way is a *run*: a leader process on some machine, which
// reads the input and hosts the master, and a worker process on each *slot* that it has been lent.
// The server passes the leader's messages along, and moves slots between runs. The store has every
// job, and a run holds only what can be lost: the work since its checkpoint.
#pragma once

#include "server/backup.h"
#include "server/journal.h"
#include "server/ranks/host.h"
#include "server/ranks/inbox.h"
#include "server/settings.h"
#include "server/share.h"
#include "server/store/store.h"
#include "solve/loans.h"

enum { KEPT_RUNS = 4 }; // whose models a slot keeps loaded
enum { MOST_CRASHES = 3 };

#define SECONDS_PER_PRIORITY 60.0 // in the queue

typedef struct {
    char *name;
    int runs;
    int64_t top_priority; // among those
    Claim claim;
} User;

// The ranks that go by one name. Memory is in MiB.
typedef struct {
    char *name;
    double total, available; // as it last said
    // Set by machines_survey.
    double left; // for further leaders
    int leaders;
    int host; // the rank that would get the next one, or -1 if none answers
} Machine;

// What is to become of a run that has been asked to stop. A later one overrides an earlier.
typedef enum { FATE_QUEUED, FATE_HELD, FATE_CANCELLED } Fate;

typedef struct {
    int64_t number; // never used again, so that late frames go nowhere
    int64_t id;
    json_t *job; // its row, as the run began
    User *user;
    Claim claim;
    int demand, workers;
    bool *visited; // by slot: whether it may have a process there

    int rank, machine; // of its leader
    Ferry ferry;       // of files to that rank
    int unstored;      // a bit for each JobFile whose way back has failed
    int why_unstored;  // an errno
    double memory_needed, memory_used;
    int64_t spill_bytes, disk_bytes;

    double began, loading_seconds, worker_seconds;
    double first_work; // of the job, since 1970; or 0
    double next_save;
    double deadline; // for stopping; 0 until it has been asked to
    Fate fate;
    bool over_cap; // that is why it is held
    bool evicted, exited, lost;
    Error crash;
    json_t *progress, *end; // its leader's latest word, and its last
    Course course;
} Run;

typedef struct {
    int rank;
    int machine;            // -1 until the rank has said
    Run *run;               // or NULL
    Run *recent[KEPT_RUNS]; // those that it keeps loaded, the latest first
    Inbox inbox;
    double last_heard;
    bool lost;
} Slot;

// The bytes of an upload that is under way, which count towards its user's cap.
typedef struct {
    const char *user;
    int64_t bytes;
} Booking;

typedef struct {
    Settings settings;
    Store *store;
    Transport *transport;
    Host host; // of this rank's processes
    char *owner;
    char url[320]; // of --listen, or empty

    VEC(Machine) machines; // the first is this rank's
    VEC(Slot) slots;
    VEC(Run *) runs;
    VEC(User *) users; // those with runs
    VEC(Booking *) bookings;
    json_t *unrecorded; // pairs of an id and the changes that the store has yet to take
    Backup *backup;     // that is being sent, or NULL
    int64_t runs_begun;
    int64_t short_of_memory; // the job whose turn it is, if no machine has room for it
    bool queue_empty;        // as far as is known
    bool changed;            // so that the next division cannot wait
    bool disk_full, draining, closing;
    double opened, last_division, last_traffic;

    double worker_seconds;
    int64_t requests, crashes;
    Refusals refusals;
} Server;

// serve.c
bool serve(Words *words, Error *error);
void server_send(Server *server, int rank, Packet *packet); // takes the reference
void server_wake(Server *server);                           // a job may be ready to start

// runs.c
void run_begin(Server *server, json_t *job, int machine, double memory);
Run *run_of_job(const Server *server, int64_t id);        // or NULL
User *user_named(const Server *server, const char *name); // NULL if they have no runs
void run_stop(Server *server, Run *run, Fate fate);
void runs_receive(Server *server, Packet *packet); // takes the reference
void runs_attend(Server *server);
void runs_sweep(Server *server, const json_t *report); // ends a rank's processes of past runs
json_t *run_accounts(const Run *run); // the changes to its row that it has made so far

// endings.c
void run_conclude(Server *server, Run *run); // records what its end means for the job
void endings_retry(Server *server);          // those that the store could not take

// jobs.c: what users do to jobs. After a failure, store_error says why.
bool job_is_finished(const json_t *job);
bool job_is_continuable(const json_t *job);
bool job_cancel(Server *server, const json_t *job, const char *by);
json_t *jobs_cancel(Server *server, const Filter *filter, const char *by); // their ids
bool job_hold(Server *server, const json_t *job, const char *by);
bool job_release(Server *server, const json_t *job, const char *by);
bool job_set_priority(Server *server, const json_t *job, int64_t priority, const char *by);
bool job_continue(Server *server, const json_t *job, json_t *settings, const char *by);
bool job_delete(Server *server, const json_t *job, const char *by);
void jobs_expire(Server *server);
// Writes a line into the job's log, and into the server's. `by` is a user, or NULL.
__attribute__((format(printf, 3, 4))) void job_note(const json_t *job, const char *by,
                                                    const char *format, ...);

// disk.c
// What the user's cap leaves, which may be negative; INT64_MAX if there is no cap.
int64_t disk_room(const Server *server, const char *user);
bool disk_lets_start(const Server *server, const char *user);
bool disk_is_full(void);
void disk_watch(Server *server); // holds the runs of users who have passed the cap

// machines.c
void machines_hear(Server *server, int rank, const json_t *report);
void machines_survey(Server *server);
double memory_needed(const json_t *job);        // by its leader
int machine_for(Server *server, double memory); // -1 if none has room

// schedule.c
void schedule(Server *server);
void slot_forget(Server *server, Slot *slot, const Run *run);
void slot_lose(Server *server, Slot *slot);
// Where a job that joins the queue now stands in it.
double turn_of(int64_t priority);
