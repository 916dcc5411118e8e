// The processes of jobs on one rank: leaders, sub-masters, and a worker for each slot and run, so
// that a job which crashes or runs out of memory takes nothing else with it.
//
// Starting a process costs a small job more than its search. So a worker whose run was brief stays
// for a moment, and serves the next run that asks for the same.
#pragma once

#include "server/ranks/lodger.h"

typedef enum {
    GUEST_WORKS,
    GUEST_CLOSES,  // it gets no more frames
    GUEST_RETIRES, // its run is over, and it has yet to say that it has forgotten that
    GUEST_IS_SPARE,
    GUEST_IS_KILLED,
} GuestStage;

typedef struct {
    Child child;
    Address address;
    bool coordinates; // it is a sub-master
    GuestStage stage;
    double since;  // in that stage
    json_t *setup; // that it was started with
} Guest;

typedef struct {
    VEC(Guest) guests;
    VEC(Lodger *) lodgers;
    Packets outbox; // frames for the server or for a slot, which the owner takes
} Host;

void host_receive(Host *host, Packet *packet); // takes the reference
// Replaces the interests with the host's own. More may be added before they go to host_pump.
void host_watch(const Host *host, Interests *interests);
void host_pump(Host *host, const Interests *interests);
json_t *host_report(const Host *host); // the answer to a ping
void host_close(Host *host);

#define PING_SECONDS 1.0

// Slot i is on the rank i after this one, if there are several. Many keep rank 0 too busy to
// search.
static inline int first_slot_rank(int ranks) {
    return ranks >= 16;
}

// MPI has no descriptor to wait on, so a rank naps, and the less the more recent its traffic.
double nap_after(double quiet_seconds);

// The whole life of a rank other than 0.
bool host_serve(Transport *transport, Error *error);
