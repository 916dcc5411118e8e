// The ranks of a run: how they start, how those other than the leader serve, and how they part.
// Without mpirun it is this process alone, and MPI is never started.
#pragma once

#include "base/error.h"
#include "coppice/theory.h"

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
