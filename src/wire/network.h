// The in-process transport: any number of ranks in one thread, each on a stack of its own, with a
// seeded schedule of delays and faults. Time is simulated. It passes only by counted work and by
// waiting, and the rank with the earliest clock runs, so one seed always gives one history.
#pragma once

#include "wire/transport.h"

// A rank does nothing between these times. If `until` is infinite it has been killed: what it had
// sent that was still under way is lost, and it wakes only after all others have ended.
typedef struct {
    int rank;
    double from, until;
} Outage;

typedef struct {
    int size;
    uint64_t seed;
    double latency;       // of every packet
    double jitter;        // the most that is added to that
    double repeat_chance; // that a packet to a lower rank arrives twice
    const Outage *outages;
    int outage_count;
    void (*main)(Transport *transport, void *context); // of every rank
    void *context;
} NetworkSetup;

// Returns when every rank's main has.
void network_run(const NetworkSetup *setup);
