// The server, on rank 0: one loop, with no threads, over HTTP, the ranks and its children.
//
// It solves nothing. A job that is under way is a *run*: a leader process that reads the input and
// hosts the master, and a worker process on each *slot* that it has been lent. The server passes
// their messages along, and moves slots between runs. The store has every job, and a run holds
// only what can be lost: the work since its checkpoint.
#pragma once

#include "server/common/files.h"
#include "server/host.h"
#include "server/settings.h"
#include "server/share.h"
#include "server/store.h"
#include "solve/loans.h"

enum { KEPT_RUNS = 4 }; // whose models a slot keeps loaded

typedef struct {
    char *name;
    int runs;
    int64_t top_priority; // among those
    Claim claim;
} User;

typedef struct {
    int64_t number; // never used again, so that late frames go nowhere
    int64_t id;
    json_t *job; // its row, as the run began
    User *user;
    Child leader;
    bool audible; // its channel has something to pump
    Claim claim;
    int demand, workers;
    bool *visited; // by slot: whether it may have a worker there

    double began, worker_seconds;
    double next_save;
    double deadline; // for stopping; 0 until it has been asked to
    bool cancelled, has_worked;
    Error crash;
    json_t *progress, *end; // its leader's latest word, and its last
    Course course;
} Run;

typedef struct {
    int rank;
    Run *run;               // or NULL
    Run *recent[KEPT_RUNS]; // those that it keeps loaded, the latest first
    double last_heard;
    bool lost;
} Slot;

typedef struct {
    Settings settings;
    Store *store;
    Transport *transport;
    Host host; // of this rank's slots
    char *owner;
    char url[320]; // of --listen, or empty

    VEC(Slot) slots;
    VEC(Run *) runs;
    VEC(User *) users; // those with runs
    int64_t runs_begun;
    bool queue_empty; // as far as is known
    bool changed;     // so that the next division cannot wait
    bool closing;
    double last_division, last_traffic;

    double worker_seconds;
    int64_t requests, refusals, crashes;
} Server;

// serve.c
bool serve(Words *words, Error *error);
void server_send(Server *server, int slot, Packet *packet); // takes the reference
__attribute__((format(printf, 1, 2))) void server_say(const char *format, ...);

// runs.c
void run_begin(Server *server, json_t *job);
Run *run_of_job(const Server *server, int64_t id);        // or NULL
User *user_named(const Server *server, const char *name); // NULL if they have no runs
void run_stop(Run *run);
void runs_receive(Server *server, Packet *packet); // from a worker; takes the reference
void runs_attend(Server *server);
bool job_cancel(Server *server, const json_t *job);

// schedule.c
void schedule(Server *server);
void slot_forget(Server *server, Slot *slot, const Run *run);
void slot_lose(Server *server, Slot *slot);
// Where a job that joins the queue now stands in it.
double turn_of(int64_t priority);
