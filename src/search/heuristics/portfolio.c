#include "search/heuristics/portfolio.h"

#include <math.h>

enum { LEAST_TURN = 1000000, TURN_PER_NONZERO = 8, WARM_TURNS = 25 };

// A search that ends within this much work gains little from the portfolio, and pays it less.
static const double warm_up = 2e8;
// A tree of this many nodes finds most solutions itself.
static const double busy_tree = 1000;
static const double first_success = 0.4;

Portfolio portfolio_create(int arm_count, int64_t size, double effort) {
    Portfolio portfolio = {.size = size, .heat = 1, .credit = 1e5 * (effort - 5)};
    for (int i = 0; i < arm_count; i++)
        VEC_PUSH(portfolio.arms, (Arm){.success = first_success});
    return portfolio;
}

void portfolio_free(Portfolio *portfolio) {
    VEC_FREE(portfolio->arms);
}

// The distance from the objective to the bound, or to 0 if there is no bound.
static double gap_of(Standing standing) {
    double scale = fabs(standing.objective) + 1e-9;
    return fmax(isinf(standing.bound) ? scale : standing.objective - standing.bound, 1e-9 * scale);
}

static double share_of(const Portfolio *portfolio, Standing now) {
    double need = 1 / (1 + (double)now.nodes / busy_tree), heat = portfolio->heat;
    double share = 0.4 + 0.3 * heat + need * (0.9 + 0.6 * heat);
    if (!isinf(now.objective)) {
        double gap = gap_of(now) / (fabs(now.objective) + 1e-9);
        share = fmin(0.4 + 5 * gap, 1) * (0.05 + 0.3 * heat + need * (0.25 + 1.7 * heat));
    }
    if (now.in_first_lp) // the bound and the best guide both wait for it
        share = fmin(share, 1.2);
    double ripeness = ((double)now.work + 500 * (double)portfolio->size) / warm_up;
    return now.effort * fmin(0.03 + ripeness, 1) * fmax(share, now.least_share);
}

bool portfolio_is_due(Portfolio *portfolio, Standing now) {
    int64_t others = now.work - portfolio->spent;
    portfolio->credit += share_of(portfolio, now) * (double)(others - portfolio->credited);
    portfolio->credited = others;
    return portfolio->credit > 0 && now.effort > 0;
}

int portfolio_choose(Portfolio *portfolio) {
    Arm *best = NULL;
    VEC_EACH (arm, portfolio->arms) {
        if (arm->promise <= 0) // it must not save up turns while it waits
            arm->clock = fmax(arm->clock, portfolio->now);
        else if (!best || arm->clock < best->clock)
            best = arm;
    }
    if (!best) {
        portfolio->credit = 0;
        return -1;
    }
    portfolio->now = best->clock;
    return (int)(best - portfolio->arms.at);
}

static double least_turn(const Portfolio *portfolio) {
    return LEAST_TURN + TURN_PER_NONZERO * (double)portfolio->size;
}

// Turns grow longer while short ones find nothing, and are shorter while the search is young.
int64_t portfolio_budget(const Portfolio *portfolio, Standing now) {
    double least = least_turn(portfolio);
    double budget = fmin(least * (1 + portfolio->idle_turns / 10), least + (double)now.work / 60);
    return (int64_t)fmin(budget, least - 0.7 * LEAST_TURN + (double)now.work / 30);
}

// From 0 to 1: a gain as large as the recent ones is worth 2/3.
static double reward_of(Portfolio *portfolio, Standing before, Standing after) {
    if (!(after.objective < before.objective))
        return 0;
    if (isinf(before.objective))
        return 1;
    double gain = before.objective - after.objective;
    double usual = portfolio->usual_gain > 0 ? portfolio->usual_gain : gain;
    portfolio->usual_gain = usual * pow(gain / usual, 0.3);
    return gain / (gain + 0.5 * usual);
}

static void record_arm(Arm *arm, double reward, double work, double budget) {
    // A quick failure says less than a long one.
    double length = reward > 0 ? 1 : fmin(fmax(work / budget, 0.2), 1);
    arm->success += 0.3 * length * (reward - arm->success);
    arm->rewards += reward;
    arm->turns += length;
    double rate = arm->success + 0.5 * (arm->rewards + 0.2) / (arm->turns + 1) + 0.05;
    arm->clock += work / (arm->promise * rate * rate);
}

void portfolio_record(Portfolio *portfolio, int arm, Standing before, Standing after) {
    double work = (double)(after.work - before.work);
    portfolio->spent += after.work - before.work;
    portfolio->credit -= work;
    portfolio->heat *= exp(-work / (0.1 * (double)after.work + WARM_TURNS * least_turn(portfolio)));
    if (arm < 0)
        return;
    if (isinf(before.objective) && !isinf(after.objective)) // to improve is another task
        VEC_EACH (each, portfolio->arms)
            *each = (Arm){each->promise, first_success, .clock = portfolio->now};
    double reward = reward_of(portfolio, before, after);
    record_arm(&portfolio->arms.at[arm], reward, work, (double)portfolio_budget(portfolio, before));
    portfolio->idle_turns = reward > 0 ? portfolio->idle_turns / 2 : portfolio->idle_turns + 1;
    if (reward > 0)
        portfolio_warm(portfolio, before, after.objective);
}

void portfolio_warm(Portfolio *portfolio, Standing before, double objective) {
    double closed = isinf(before.objective) ? 1 : (before.objective - objective) / gap_of(before);
    portfolio->heat += (1 - portfolio->heat) * fmin(3 * sqrt(closed), 1);
}
