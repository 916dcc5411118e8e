// How much work the heuristics that need no solved LP get, and which of them is next.
//
// They share one account, into which the rest of the search pays a share of its own work. The share
// follows the heat, which improvements raise and work without one lets cool. Within the account a
// bandit divides the work among the arms, by how well each one's recent turns have paid.
#pragma once

#include "base/vec.h"

typedef struct {
    double promise; // set before each choice; 0 if it cannot run
    double success; // moving average of its rewards
    double rewards, turns;
    double clock; // its work, each turn's divided by its weight then; the lowest is next
} Arm;

// Where the search stands.
typedef struct {
    int64_t work, nodes;
    double objective, bound; // infinite if there is none
    double effort;           // scales the share
    bool in_first_lp;
    double least_share; // before that scaling
} Standing;

typedef struct {
    VEC(Arm) arms;
    int64_t size; // of the model
    double credit, heat;
    int64_t spent, credited; // its own work; the rest's, when it last paid in
    double usual_gain;       // geometric moving average of the improvements
    double idle_turns;       // since the last one
    double now;              // the clock of the last arm chosen
} Portfolio;

Portfolio portfolio_create(int arm_count, int64_t size, double effort);
void portfolio_free(Portfolio *portfolio);

// Pays in for the work since the last call. Returns whether a turn is due.
bool portfolio_is_due(Portfolio *portfolio, Standing now);
// The arm whose turn it is, or -1 if none can run.
int portfolio_choose(Portfolio *portfolio);
int64_t portfolio_budget(const Portfolio *portfolio, Standing now);
// Charges a turn to the account, and to its arm unless that is -1.
void portfolio_record(Portfolio *portfolio, int arm, Standing before, Standing after);
// Raises the heat for an improvement to this objective. Charging a turn to an arm does that too.
void portfolio_warm(Portfolio *portfolio, Standing before, double objective);
