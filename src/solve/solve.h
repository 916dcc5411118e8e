// Solving one model, on one process or on many: lowering, presolve, master and workers, postsolve.
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "coppice/theory.h"
#include "master/outcome.h"

typedef struct {
    const Solution *start;                 // the first incumbent, or NULL
    const Solution *known;                 // an optimum that no step may lose, or NULL
    const coppice_theory *const *theories; // foreign ones
    int theory_count;
    // Which of a script's solves this is, from 1; else 0. A checkpoint is resumed by the solve that
    // wrote it, and those before that one leave it alone.
    int ordinal;
    // Each may be NULL.
    // `after` is NULL if presolve has proved that there is no solution.
    void (*presolved)(void *context, const Model *before, const Model *after);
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

// A NULL cluster means this process alone. The time limit counts from this call. Whether or not
// it succeeds, the outcome can be passed to outcome_free.
bool solve_model(Cluster *cluster, const Model *model, const Options *options,
                 const SolveHooks *hooks, Outcome *outcome, Error *error);
