// The inside of a Cluster, for solve_model and the server.
#pragma once

#include "solve/cluster.h"
#include "solve/loans.h"
#include "wire/transport.h"

struct Cluster {
    Transport *transport;
    Transport alone; // what `transport` points to on one process
    int solves;      // how many have begun
    int64_t jobs;    // the number of the latest; a host takes the next for each of its own
    double next_ping;
    const Loan *loans; // by rank, on a server; NULL if all the ranks are the solve's own
};

// Takes the transport, and closes it with the cluster.
Cluster *cluster_over(Transport *transport);

// A rank that holds a job gives up on a leader that is silent for many times that job's
// --worker-timeout. So while it has jobs out, the leader calls this often.
void cluster_reassure(Cluster *cluster, double worker_timeout);
