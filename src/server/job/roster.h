// A master's side of the processes below it, for a leader and for a sub-master alike.
//
// A job numbers its ranks as solve/layout.h does, with the leader as 0. Each slot of the server has
// a rank as a worker. A sub-master has a rank but no slot of its own: it is one more process on
// the slot of its first worker, whichever job that slot is lent to.
#pragma once

#include "server/common/channel.h"
#include "solve/layout.h"
#include "solve/loans.h"

// Set the members above the gap, and then lay it out.
typedef struct {
    Channel *channel;
    int64_t run;
    int rank;        // the master's
    json_t *opening; // for each worker; the roster has a reference

    int slot_count, fan_out;
    IntVec slot_of; // by rank; -1 for the leader
    IntVec rank_of; // by slot: its worker
    Loans loans;
    VEC(bool) open;    // by rank: whether its process has been started
    int64_t closed_at; // the changes of the loans that roster_close_dismissed has seen
} Roster;

void roster_lay_out(Roster *roster, int slots, int fan_out); // once; it must not move afterwards
void roster_free(Roster *roster);

void roster_send(Roster *roster, int to, Packet *message); // takes the reference
void roster_set_loan(Roster *roster, int rank, Loan loan);
// Ends the processes of workers whose loans are over. The master must have dismissed them.
void roster_close_dismissed(Roster *roster);
void roster_close_all(Roster *roster); // sub-masters too; no loan is left

static inline bool roster_is_submaster(const Roster *roster, int rank) {
    return rank > 0 && roster->rank_of.at[roster->slot_of.at[rank]] != rank;
}
