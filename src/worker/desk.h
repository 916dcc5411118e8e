// A worker's place for one job, for the files of this folder.
#pragma once

#include "worker/link.h"

typedef struct {
    const WorkerLink *link;
    WorkerJob job;
    Model model; // these three hold a job that came by message
    Options options;
    Solution *known;
    Error failure; // once set, it is the answer to every lease

    Search *search; // made for the first lease
    bool tries_lp;
    int64_t work, nodes; // of that search so far
    Stats accounted;     // the part of its statistics that the master has
    Census census;
    Solution *offered; // an incumbent that the search is yet to be told of

    bool has_lease, running, dismissed;
    Lease lease;
    Directive directive;
    Report report;
    int64_t work_before_lease, work_before_node;
    int64_t nodes_before_lease;
    int64_t work_when_asked;         // for nodes, or -1
    int64_t footing_work;            // when a footing last came or went
    int unbegun;                     // nodes that wait here for their turn
    double communicating, reporting; // seconds: in this lease, and after the one before
    double next_pulse, next_account;
    ByteVec scratch;
} Desk;

// Searches the desk's lease and sends the report.
void desk_work(Desk *desk);
void desk_send_account(Desk *desk, bool last);

static inline double desk_now(const Desk *desk) {
    return desk->link->clock->now(desk->link->clock);
}
