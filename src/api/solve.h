// Solving one model, on one process or on many: lowering, presolve, master and workers, postsolve.
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "base/stats.h"
#include "coppice/theory.h"
#include "model/solution.h"

typedef enum {
    STATUS_UNKNOWN,  // stopped without a solution
    STATUS_FEASIBLE, // stopped with one
    STATUS_OPTIMAL,
    STATUS_INFEASIBLE,
    STATUS_UNBOUNDED,
} Status;

// Objectives and bounds here are as minimised; negate them for the user if model->maximize.
typedef struct {
    double seconds;
    int64_t nodes, open_nodes;
    double bound, objective; // -inf and +inf while there is none
    int busy_workers, workers;
    bool improved; // a new incumbent caused this call
} Progress;

// Where one rank's time went. Busy is searching; communicating includes the master's work.
typedef struct {
    double busy, idle, communicating; // seconds
    int64_t nodes, leases;
    int64_t messages_sent, bytes_sent, messages_received, bytes_received;
    int64_t foreign_lemmas_used; // T-lemmas of other workers that this one took in
    bool lost;                   // it stopped answering
} RankReport;

typedef struct {
    double seconds, bound, objective;
} CoursePoint;

// A zeroed Outcome is valid: unknown, with nothing to free.
typedef struct {
    Status status;
    Solution *solution; // of the model given, checked against it; or NULL
    double bound;
    int64_t nodes;
    double seconds;
    int workers;
    char reason[256]; // why it stopped, if feasible or unknown
    Stats stats;
    VEC(RankReport) ranks;
    VEC(CoursePoint) course; // of bound and incumbent, thinned to at most a few hundred points
    double master_load;      // the share of its time that rank 0 spent as the master
    bool simulated;          // the times are those of a simulated cluster
} Outcome;

typedef struct {
    const Solution *start;                 // the first incumbent, or NULL
    const Solution *known;                 // an optimum that no step may lose, or NULL
    const coppice_theory *const *theories; // foreign ones
    int theory_count;
    // Each may be NULL.
    void (*progress)(void *context, const Progress *progress);
    void (*incumbent)(void *context, const Solution *solution);
    // These two are asked often, on the leader only, and should just read a signal handler's flag.
    // An interrupted solve writes its checkpoint, if it has one, and returns what it knows.
    bool (*interrupted)(void *context);
    bool (*checkpoint_requested)(void *context); // true once for each request
    // A mishap that the solve survives, such as a lost worker or a full disk.
    void (*warning)(void *context, const char *message);
    void *context;
} SolveHooks;

// The ranks of a run. Without mpirun it is this process alone, and MPI is never started.
typedef struct Cluster Cluster;

Cluster *cluster_open(Error *error);
// The ranks of the caller's own communicator, given as a pointer to an MPI_Comm. All of them make
// this call. The cluster talks on a duplicate, and neither starts nor finalizes MPI.
Cluster *cluster_attach(const void *communicator, Error *error);
int cluster_size(const Cluster *cluster); // 1 for NULL
// Rank 0 leads: it reads the input and calls solve_model, any number of times. The others call
// cluster_serve, which returns when the leader closes the cluster.
bool cluster_is_leader(const Cluster *cluster);
// `theories` are this rank's copies of the foreign theories that the leader will solve with.
bool cluster_serve(Cluster *cluster, const coppice_theory *const *theories, int theory_count,
                   Error *error);
void cluster_close(Cluster *cluster);

// A NULL cluster means this process alone. The time limit counts from this call.
bool solve_model(Cluster *cluster, const Model *model, const Options *options,
                 const SolveHooks *hooks, Outcome *outcome, Error *error);
void outcome_free(Outcome *outcome);

const char *status_name(Status status); // "optimal", ...
