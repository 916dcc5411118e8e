// The master's state, for the files of this folder.
//
// Every solution better than A lies below a node that is in the pool or leased to a member, or has
// an objective of at least `doubt`, or is within the gap of A. A lease on the root is the
// exception: it is a copy that owns nothing. All leases are such until the tree begins, and so are
// those in any role but the tree's (see roles.c).
#pragma once

#include "master/exchange.h"
#include "master/master.h"
#include "master/pool.h"
#include "master/refutations.h"
#include "search/heuristics/portfolio.h"
#include "search/incumbent/pruning.h"

typedef struct {
    bool joined, near;
    bool loaded; // it has the job
    bool warm;   // its search has been through the root
    bool lost;
    int seat; // its place in the order of arrival: chooses its seed
    Cursor cursor;
    int64_t incumbents_seen;
    int batch; // how many nodes should last it a slice
    double last_heard;
    int accounts_due; // last accounts, one for each dismissal
    RankReport account;

    int64_t lease; // the number of the one that it has not reported on, or 0
    PackedVec nodes;
    int64_t slice;
    bool on_root;
    Duty duty;
    bool tries_lp;
    Directive directive; // the most urgent that it has been given
    Report *early;       // in deterministic runs, a report that waits for its turn

    int place;               // among those that have asked for a role, from 1
    bool by_conflicts;       // they lead its search
    bool parked;             // it has no role, and may not take nodes yet
    bool spare, has_cut;     // see roles.c; it has been through ROLE_CUTS
    int64_t footing_sent;    // the number of the last footing that it was sent
    int64_t tried_footing;   // and of the last on which it has done its trials
    int64_t exhausted_at;    // see news_count in roles.c
    int64_t turn_allowance;  // work for heuristics, before it takes a node again
    double idle_since;       // when it last had nodes
    double objective_before; // A's, when its lease began
} Member;

enum { MOST_SPARE = 32 };

typedef struct {
    int64_t work, nodes, open;
    double bound;
} TreeMark;

// Of all workers' heuristics.
typedef struct {
    Portfolio portfolio; // it has no arms
    int64_t work, nodes; // that it has seen
    double usual_turn;   // the work of a lease that it has paid for
    int64_t root_work;   // of that work, what came before the tree
    double next_review;  // the work at which it looks at the tree again
    TreeMark headway;    // when the tree last made some
    bool stalled;
} Account;

// Who has which role. A zeroed one is ready for use, and it needs no freeing.
typedef struct {
    int chief, places;
    bool by_conflicts; // they lead, by the latest word
    int spare[MOST_SPARE], spare_count;
    double next_review;
    Account account;
} Crew;

typedef struct {
    int worker;
    Packet *packet;
} Envelope;

// Sets how much work goes into one lease, from what the last few leases cost the master.
typedef struct {
    int64_t grain;
    int reports;
    int64_t own_work_before, workers_work;
} Pace;

#define RESTART_REASON "restart"

typedef struct {
    int count;
    int64_t work_before; // of all searches, at the last one
    bool wanted, ready;  // groundwork has been asked for, and has arrived
    Findings groundwork;
    int64_t peak, incumbents; // the pool's greatest size since there were so many incumbents
} Restarts;

typedef struct Hierarchy Hierarchy; // see hierarchy.h

struct Master {
    MasterSetup setup;
    const Job *job;
    const Options *options;

    NodePool pool;
    int64_t leased_nodes;
    bool racing;      // P is the root alone, which is not in the pool
    double race_work; // done by each racer, on average
    double floor;     // a bound on the whole of P
    Refutations refutations;
    Exchange exchange;
    Restarts restarts;

    Solution *solution;  // A, in the original model
    Solution *incumbent; // A, as the searches see it
    Packet *announcement;
    int64_t incumbents, incumbents_announced;
    ObjectiveScale scale; // of the reduced model
    double threshold;     // for Prune
    double tolerated;     // a bound above this is within the gap
    double root_bound;    // holds whatever has been pruned
    double pruned;        // a bound on all that has been pruned
    double doubt;         // a bound on all that was abandoned, or pruned by a rejected solution
    char doubt_why[REASON_SIZE];
    bool checker_objected, unbounded;

    VEC(Member) members;
    IntVec idle;
    int seats, workers, last_workers; // the last: as the end began
    int owners, owners_asked;         // members with nodes, and those of them told to hand over
    int next_to_ask;
    int64_t leases, nodes_taken;
    Crew crew;
    Hierarchy *hierarchy;
    Pace pace;
    VEC(Envelope) outbox;
    int outbox_sent;

    double now, next_watch, next_sample, deadline;
    bool ending, stopped;
    char stop_reason[REASON_SIZE];
    Error failure;

    int64_t nodes, earlier_nodes, work, search_work;
    double earlier_seconds;
    Course course;
    Stats stats;
    Tally *checks, *drops, *shares, *losses, *hand_overs;
};

// What the master's own steps cost, in the search's units of work.
enum { MESSAGE_WORK = 150, NODE_WORK = 30, BYTES_PER_WORK = 4 };

// With one worker alone, nodes need no home.
static inline int member_home(const Master *master, const Member *member) {
    return master->seats > 1 ? member->seat + 1 : 0;
}

// A's, as the searches see it.
static inline double master_objective(const Master *master) {
    return master->incumbent ? master->incumbent->objective : INFINITY;
}

// master.c
void member_set(Master *master, int worker, bool joined, bool lost);
void master_post(Master *master, int worker, Packet *packet);
__attribute__((format(printf, 2, 3))) void master_warn(Master *master, const char *format, ...);
void master_begin_again(Master *master, int64_t number); // after the job was restricted
void master_finish(Master *master);                      // nothing is left to search

// incumbent.c
void incumbent_consider(Master *master, const Solution *found, int finder);
void incumbent_send(Master *master, int worker); // unless the worker has it
void doubt_raise(Master *master, double bound, const char *why);
void pruned_lower(Master *master, double bound);
void floor_raise(Master *master, double bound);
void incumbent_project_again(Master *master); // onto a job that was restricted
double master_open_bound(Master *master);
double master_bound(Master *master);
void course_sample(Master *master);

// leases.c
void lease_await(Master *master, int worker);    // the worker is free for the next
const char *limit_reached(const Master *master); // why no lease may be granted, or NULL
void leases_grant(Master *master);
void lease_grant_root(Master *master, int worker, Lease *lease); // adds the root, and frees it
int leases_starving(const Master *master);                       // workers that wait for a node
void lease_direct(Master *master, int worker, Directive directive);
void lease_repeat_directive(Master *master, int worker);
void lease_return_nodes(Master *master, Member *member, int from); // and frees those before

// roles.c
bool roles_assign(Master *master, int worker); // whether it has granted a lease on the root
Duty roles_tree_duty(const Master *master, const Member *member);
bool roles_want_footing(const Master *master, const Lease *lease);
void roles_observe(Master *master, int worker, Report *report); // may take its footing
void roles_review(Master *master); // now and then, of the workers that have no lease
int roles_spare_workers(const Master *master);
void roles_recall(Master *master, int64_t count); // until so many of those are on their way back

// account.c
void account_observe(Master *master, const Member *member, const Report *report);
bool account_owes_turn(Master *master, int share); // to the worker with that share

// reports.c
void report_receive(Master *master, int worker, Report *report); // takes its contents
void reports_settle_in_turn(Master *master);

// restart.c
void restart_consider(Master *master, Report *report);

// pace.c
int64_t pace_usual_slice(const Master *master);
int64_t pace_slice(const Master *master, const Member *member);
bool pace_goes_deep(const Master *master, const Member *member);
void pace_observe(Master *master, Member *member, const Report *report);
