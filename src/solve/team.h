// A master's ranks: it sends them the job, carries packets to and fro, keeps them reassured, and
// takes over the children of a sub-master that is lost. Rank 0 and every sub-master have a Team.
#pragma once

#include "master/master.h"
#include "solve/cluster_state.h"
#include "solve/layout.h"

// Set the members above the gap, and zero the rest. The master's worker w is w ranks after its own.
typedef struct {
    Cluster *cluster; // NULL on one process
    Transport *transport;
    Master *master;
    const Options *options;
    int parent;                                          // a rank, for a sub-master
    void (*send_to_self)(void *context, Packet *packet); // for rank 0; takes the reference
    void *context;

    Packet *job; // from team_recruit until team_release
    Span span;
    IntVec ranks;    // those that were sent it
    IntVec absent;   // workers that were not, for their long silence
    int64_t charged; // of the master's work
    double recruited_at, next_ping;
    double mastering; // seconds
} Team;

// Takes the reference. On a server it enlists nobody: see borrower.h.
void team_recruit(Team *team, Span span, Packet *job);
void team_release(Team *team); // once the master is done

void team_receive(Team *team, int from, Packet *packet); // takes the reference
void team_tend(Team *team);                              // often, until the master ends

void team_enlist(Team *team, Span span);
int team_next_lost(Team *team); // each rank once for each loss; then -1

// All use of the master lies in a turn, whose end delivers its packets and counts its time.
typedef struct {
    double start, mastering;
    int64_t work;
} TeamTurn;

TeamTurn team_begin_turn(const Team *team);
void team_end_turn(Team *team, TeamTurn turn);

// Says of every rank who its master was to be, and whether it was to be one.
void team_describe(const Team *team, RankVec *ranks);
