// A series of solves that share one set of limits: that of the user's model, and those of the
// models that are derived from it in order to answer a question.
#pragma once

#include "solve/solve.h"

typedef struct {
    Cluster *cluster; // or NULL
    const Options *options;
    const SolveHooks *hooks;
    Error *error;
    double start; // for inquiry_seconds
    int64_t work, nodes, solves;
    Progress shown; // the user hears of this bound and objective while derived models are solved
} Inquiry;

Inquiry inquiry_begin(Cluster *cluster, const Options *options, const SolveHooks *hooks,
                      Error *error);
double inquiry_seconds(const Inquiry *inquiry);
// The limit that has been reached, as an outcome's reason names it; or NULL.
const char *inquiry_limit(const Inquiry *inquiry);
__attribute__((format(printf, 2, 3))) void inquiry_warn(const Inquiry *inquiry, const char *format,
                                                        ...);

// Any member may be zero.
typedef struct {
    bool of_users_model;    // then the hooks hear all, and checkpoints and traces apply
    double patience;        // the most seconds of counted work
    double gap;             // that will do, if it is wider than the options'
    const Solution *start;  // the first incumbent
    const Solution *enough; // an incumbent that is as good ends the solve
    void (*found)(void *context, const Solution *incumbent);
    void *context;
} Question;

// As solve_model, within what is left of the limits.
bool inquiry_solve(Inquiry *inquiry, const Model *model, const Question *question,
                   Outcome *outcome);

// For a solve by other means: its options and hooks. It must not move while it is used.
typedef struct {
    const Inquiry *inquiry;
    const Question *question;
    Options options; // which borrow the paths
    SolveHooks hooks;
    bool satisfied;
} Relay;

enum { WORK_TO_SET_UP = 10000 };

void relay_open(Relay *relay, const Inquiry *inquiry, const Question *question);
// Counts a solve, and the work of preparing it, which no search counts.
void inquiry_count(Inquiry *inquiry, const Outcome *outcome, int64_t preparation);

// The same solution in a model that has more variables, or fewer. New ones are zero.
Solution *solution_in(const Model *model, const Solution *solution);
