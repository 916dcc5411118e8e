// The inside of a Cluster, for solve_model and the server.
#pragma once

#include "solve/briefing.h"
#include "solve/cluster.h"
#include "solve/loans.h"
#include "wire/transport.h"

struct Cluster {
    Transport *transport;
    Transport alone; // what `transport` points to on one process
    int solves;      // how many have begun
    int64_t jobs;    // the number of the latest; a host takes the next for each of its own
    int fan_out;     // of the latest tree of masters, or 0
    // Silence is measured in the seconds for which this rank has listened as a master.
    double listened;
    DoubleVec silent_until; // by rank: when it is given up, if it owes an answer; else 0
    const Loans *loans;     // on a server; NULL if all the ranks are the solve's own
    Briefing briefing;      // stays empty on a server, whose ranks change
};

// Takes the transport, and closes it with the cluster.
Cluster *cluster_over(Transport *transport);
// Frees what it holds, but for its transport.
void cluster_release(Cluster *cluster);

// A rank that holds a job gives up on a master that is silent for so many times that job's
// --worker-timeout. A master may be busy for a while, with a large checkpoint for one.
enum { TIMEOUTS_OF_PATIENCE = 6 };
#define LEAST_PATIENCE 5.0

static inline bool cluster_has_given_up(const Cluster *cluster, int rank) {
    double until = rank < cluster->silent_until.size ? cluster->silent_until.at[rank] : 0;
    return until != 0 && until <= cluster->listened;
}
