// What a master and its sub-master say to each other. A Grant travels as a MESSAGE_LEASE and a
// Digest as a MESSAGE_REPORT. Unlike a worker's lease, a sub-master's never ends: grants add to it,
// and digests give parts of it back, so that no worker waits for a round trip.
#pragma once

#include "master/outcome.h"
#include "wire/message.h"

// How a master stands for work, with all that is below it.
typedef struct {
    int workers, busy;
    int64_t stock; // the nodes that no worker holds, less the workers that starve
    int64_t open;  // all its nodes
} Supply;

typedef enum { JOB_GOES_ON, JOB_STOPPED, JOB_FINISHED } Stand;

typedef struct {
    Solution *incumbent; // if it is news
    PackedVec nodes;
    int64_t wanted; // nodes that the parent asks for
    bool urgent;    // workers starve for them, so busy ones should hand over
    Findings findings;
    ByteVec footing; // the final one, once
    Stand stand;
    double grace; // at the end: for how many seconds the parent still listens
} Grant;

typedef struct {
    int64_t serial;          // from 0; digests count in this order, however they arrive
    int64_t grants, granted; // how many grants the sub-master has had, and how many nodes in them
    Solution *solution;      // if it is news. All the rest may rest on it
    Findings findings;
    int64_t nodes, work; // since the digest before

    PackedVec given; // the parent's from now on
    int swapped;     // for this many of them it would like others
    // A copy of all that it keeps, which replaces what the parent had.
    bool has_copy;
    int64_t copied; // nodes
    ByteVec copy;   // their blocks, each by put_bytes
    Supply supply;

    double bound; // of all that it keeps
    double floor, root_bound, pruned, doubt;
    char doubt_why[REASON_SIZE];
    bool unbounded;
    Stand stand;
    char stop_reason[REASON_SIZE];
    Error failure;
    IntVec lost; // ranks that have stopped answering

    ByteVec accounts; // in the last digest only: put_stats, and put_ranks
} Digest;

Packet *message_grant(int64_t job, const Grant *grant);
void get_grant(Reader *in, const Model *model, Grant *grant); // into a zeroed one
void grant_free(Grant *grant);

Packet *message_digest(int64_t job, const Digest *digest);
void get_digest(Reader *in, const Model *model, Digest *digest); // into a zeroed one
void digest_free(Digest *digest);

void put_ranks(ByteVec *out, const RankVec *ranks);
void get_ranks(Reader *in, RankVec *ranks); // into an empty one
