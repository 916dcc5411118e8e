// What a solve has come to, while it runs and at its end. Objectives and bounds are as minimised;
// negate them for the user if the model maximises.
#pragma once

#include "base/stats.h"
#include "model/solution.h"

typedef enum {
    STATUS_UNKNOWN,  // stopped without a solution
    STATUS_FEASIBLE, // stopped with one
    STATUS_OPTIMAL,
    STATUS_INFEASIBLE,
    STATUS_UNBOUNDED,
} Status;

typedef struct {
    double seconds;
    int64_t nodes, open_nodes;
    double bound, objective; // -inf and +inf while there is none
    const char *source;      // of the incumbent, or ""; it lasts until the next one
    int busy_workers, workers;
    bool improved; // a new incumbent caused this call
    bool maximize; // the model's
} Progress;

enum { MOST_ROLES = 8, ROLE_NAME_SIZE = 16 };

typedef struct {
    char name[ROLE_NAME_SIZE];
    double seconds;
} RoleTime;

// Where one rank's time went. Busy is searching; communicating includes the master's work.
typedef struct {
    double busy, idle, communicating; // seconds
    int64_t nodes, leases;
    int64_t messages_sent, bytes_sent, messages_received, bytes_received;
    int64_t foreign_lemmas_used; // T-lemmas of other workers that this one took in
    bool lost;                   // it stopped answering
    int master;                  // the rank above it
    bool coordinates;            // it is a master, and does not search
    double mastering;            // seconds as a master
    int64_t peak_memory;         // bytes, or 0 if it has not said
    RoleTime roles[MOST_ROLES];  // what it was busy with
    int role_count;
} RankReport;

typedef VEC(RankReport) RankVec;

typedef struct {
    double seconds, bound, objective;
} CoursePoint;

typedef VEC(CoursePoint) Course;

enum { REASON_SIZE = 256 };

// A zeroed Outcome is valid: unknown, with nothing to free.
typedef struct {
    Status status;
    Solution *solution; // of the model given, checked against it; or NULL
    double bound;
    int64_t nodes; // with those before the checkpoint that was resumed
    int64_t open_nodes;
    int64_t work; // of all searches, in units of roughly 10 ns
    double seconds;
    double earlier_seconds; // before that checkpoint
    int workers;
    char reason[REASON_SIZE]; // why it stopped, if feasible or unknown
    bool checker_objected;    // the reason is that the checker rejected a solution
    Stats stats;
    RankVec ranks;
    Course course;      // of bound and incumbent, thinned to at most a few hundred points
    double master_load; // the share of its time that rank 0 spent as the master
    bool simulated;     // the times are those of a simulated cluster
} Outcome;

static inline double work_in_seconds(int64_t work) {
    return 1e-8 * (double)work;
}

void outcome_free(Outcome *outcome);

const char *status_name(Status status); // "optimal", ...

void rank_add(RankReport *total, const RankReport *part); // what the rank has done and suffered
void rank_add_role(RankReport *rank, const char *name, double seconds);

// Appends a point if it differs from the last. A full course first loses every other point.
void course_extend(Course *course, CoursePoint point);
void course_close(Course *course, CoursePoint point); // appends it even if only the time differs

// How far the incumbent and the bound were from the course's last objective, or from its last bound
// if there is no solution. Each distance is from 0 to 1, and is summed over time, in seconds.
typedef struct {
    double primal, dual;
} Integrals;

Integrals course_integrals(const Course *course);
