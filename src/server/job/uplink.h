// A leader's Transport: the channel to the server, which passes packets on to the ranks of
// its roster. Its clock stands still while the job waits for workers, so that limits and time-outs
// count only the time spent running.
#pragma once

#include "server/job/roster.h"

typedef struct {
    Transport base;
    Roster roster;
    int active, most_active;
    int demand; // as the server knows it
    double origin;
    void (*stalled)(void *context); // called while it has no workers
    void *context;
} Uplink;

// Takes the reference to `opening`. The clock starts at 0.
void uplink_open(Uplink *uplink, Channel *channel, int64_t run, json_t *opening);
void uplink_lay_out(Uplink *uplink, int slots, int fan_out); // once, before any solve
void uplink_close(Uplink *uplink);
void uplink_tell(Uplink *uplink, FrameKind kind, json_t *body); // takes the reference
void uplink_demand(Uplink *uplink, int64_t workers);
