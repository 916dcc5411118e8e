// What masters and workers say to each other. Every message starts with the version of this
// encoding, its kind, and the job that it is about, so that one transport serves many jobs.
// With a sub-master, leases, reports and pulses have other bodies: see master/relay.h.
#pragma once

#include "search/search.h"
#include "wire/encoding.h"
#include "wire/transport.h"

enum { WIRE_VERSION = 3 };

typedef enum {
    // To a worker.
    MESSAGE_JOB,       // options, a model, and a known optimum or none
    MESSAGE_LEASE,     // a Lease
    MESSAGE_DIRECT,    // a lease's number, and a Directive for it
    MESSAGE_INCUMBENT, // a solution and its source
    MESSAGE_DISMISS,   // abort and report any lease, send a last account, and forget the job
    MESSAGE_PING,      // the leader lives
    MESSAGE_QUIT,      // the cluster closes; a worker answers with the same
    // To a master.
    MESSAGE_FOUND,   // a solution and its source
    MESSAGE_PULSE,   // a lease's number, and a bound on the root or -inf: the worker lives
    MESSAGE_REPORT,  // a Report
    MESSAGE_ACCOUNT, // whether it is the last, the Stats since the one before, and peak memory
    // To a rank that has kept the job before.
    MESSAGE_CHANGE, // in place of a MESSAGE_JOB: see job_change.h
    MESSAGE_KINDS,
} MessageKind;

typedef struct {
    MessageKind kind;
    int64_t job;
    Reader body; // into the packet
} Message;

// A packet with its header; the body is put into its bytes.
Packet *message_create(MessageKind kind, int64_t job);
bool message_open(const Packet *packet, Message *message, Error *error);
// Whether the whole body was read and made sense.
bool message_close(Message *message, Error *error);
bool fail_by_damage(Error *error); // of a message; returns false

Packet *message_job(int64_t job, const Model *model, const Options *options, const Solution *known);
Packet *message_solution(MessageKind kind, int64_t job, const Solution *solution);
Solution *get_credited_solution(Reader *in, const Model *model); // the body of such a message

// What searches have learned for each other.
typedef struct {
    ByteVec lemmas; // one put_lemma after another
    PseudocostVec pseudocosts;
} Findings;

// How often each variable's branches have been observed. Beyond a thousand times, further
// observations are not worth a message. Set `variables` in a zeroed one.
typedef struct {
    int variables;
    float (*counts)[2];
} Census;

bool census_admit(Census *census, const Pseudocost *observation); // and count it, if it is news
void census_free(Census *census);

#define ENDLESS_WORK (1LL << 55)

// Nodes to search below, in order, until the slice is used up. Amounts of work are the search's.
typedef struct {
    int64_t number;
    PackedVec nodes;
    int64_t slice;                  // work after which no further node is begun
    int64_t grain;                  // work below one node after which the search wraps up
    int64_t node_limit, work_limit; // after which it aborts
    bool split;                     // hand over rather than wrap up: others starve
    bool dive;                      // go on depth first with the children, for the whole slice
    int seed_offset;                // for a search that is yet to be created
    bool sharing;                   // likewise: whether anyone will want its findings
    Duty duty;
    bool tries_lp;         // let the LP lead, for a race against the conflict-led searches
    bool wants_groundwork; // for a restart
    int lemma_quota;       // bytes of lemmas that the report may carry
    Findings findings;
    FootingStage footing_stage; // of the master's footing
    ByteVec footing;            // that one, from put_footing, unless the worker has it
    bool wants_footing;         // the worker's own, if that has come further
} Lease;

typedef struct {
    int64_t lease;
    int begun;      // how many of the lease's nodes `open` replaces; the rest are untouched
    PackedVec open; // below those
    // The best that was found in the lease. The rest of the report rests on it, so it travels here
    // even though it has been announced.
    Solution *solution;
    bool has_refuted; // see SearchReport
    DifferenceVec refuted;
    Findings findings;
    Posture posture;
    FootingStage footing_stage; // of the footing, if there is one
    ByteVec footing;
    bool has_groundwork; // see search/groundwork.h
    Findings groundwork;
    double fixed_share;
    int64_t root_work; // see SearchReport
    bool unbounded;
    double root_bound, pruned_bound; // see SearchReport
    double abandoned_bound;
    char abandoned_why[160]; // empty if nothing was abandoned
    int64_t nodes, work, foreign_lemmas_used;
    double busy, communicating; // seconds since the last report
    ErrorKind failure;
    char *failure_message; // if there is a failure
} Report;

Packet *message_lease(int64_t job, const Lease *lease);
void get_lease(Reader *in, Lease *lease); // into a zeroed one
void lease_free(Lease *lease);

Packet *message_report(int64_t job, const Report *report);
void get_report(Reader *in, const Model *model, Report *report); // into a zeroed one
void report_free(Report *report);

void put_findings(ByteVec *out, const Findings *findings);
void get_findings(Reader *in, Findings *findings);
void findings_free(Findings *findings);
