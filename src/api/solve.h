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

typedef struct {
    Status status;
    Solution *solution; // of the model given, checked against it; or NULL
    double bound;
    int64_t nodes;
    double seconds;
    int workers;
    char reason[256]; // why it stopped, if feasible or unknown
    Stats stats;
} Outcome;

typedef struct {
    const Solution *start;                 // the first incumbent, or NULL
    const Solution *known;                 // an optimum that no step may lose, or NULL
    const coppice_theory *const *theories; // foreign ones
    int theory_count;
    // Each may be NULL.
    void (*progress)(void *context, const Progress *progress);
    void (*incumbent)(void *context, const Solution *solution);
    bool (*interrupted)(void *context);
    void *context;
} SolveHooks;

// The ranks of a run. Without mpirun it is this process alone, and MPI is never started.
typedef struct Cluster Cluster;

Cluster *cluster_open(Error *error);
// Rank 0 leads: it reads the input and calls solve_model, any number of times. The others call
// cluster_serve, which returns when the leader closes the cluster.
bool cluster_is_leader(const Cluster *cluster);
bool cluster_serve(Cluster *cluster, Error *error);
void cluster_close(Cluster *cluster);

// A NULL cluster means this process alone. The time limit counts from this call.
bool solve_model(Cluster *cluster, const Model *model, const Options *options,
                 const SolveHooks *hooks, Outcome *outcome, Error *error);
void outcome_free(Outcome *outcome);

const char *status_name(Status status); // "optimal", ...
