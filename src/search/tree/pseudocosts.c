#include "search/tree/pseudocosts.h"

#include <math.h>

double gain_between(double before, double after) {
    return after - before > 1e-7 * MIN(1, 0.01 + fabs(before)) + 1e-12 * fabs(before)
               ? after - before
               : 0;
}

void pseudocosts_free(Pseudocosts *pseudocosts) {
    VEC_FREE(pseudocosts->histories);
    VEC_FREE(pseudocosts->unreported);
}

static History *history_of(Pseudocosts *pseudocosts, Var var) {
    if (var >= pseudocosts->histories.size)
        VEC_RESIZE(pseudocosts->histories, var + 1);
    return &pseudocosts->histories.at[var];
}

static const History *known_history(const Pseudocosts *pseudocosts, Var var) {
    static const History blank;
    return var < pseudocosts->histories.size ? &pseudocosts->histories.at[var] : &blank;
}

// Old observations fade, before a float can no longer count them.
static void add(float *sum, float *count, float more_sum, float more_count) {
    float keep = *count > 1e5F ? 0.5F : 1;
    *sum = keep * *sum + more_sum;
    *count = keep * *count + more_count;
}

void pseudocosts_import(Pseudocosts *pseudocosts, const Pseudocost *observed) {
    History *history = history_of(pseudocosts, observed->var), *total = &pseudocosts->total;
    for (int up = 0; up < 2; up++) {
        add(&history->sum[up], &history->count[up], observed->sum[up], observed->count[up]);
        add(&total->sum[up], &total->count[up], observed->sum[up], observed->count[up]);
    }
}

void pseudocosts_observe(Pseudocosts *pseudocosts, Var var, int up, double gain, double distance) {
    Pseudocost observed = {.var = var};
    observed.sum[up] = (float)MIN(MAX(gain, 0) / MAX(distance, 1e-3), 1e20);
    observed.count[up] = 1;
    pseudocosts_import(pseudocosts, &observed);
    if (pseudocosts->reporting)
        VEC_PUSH(pseudocosts->unreported, observed);
}

static void note_side(History *history, int up, bool refuted, int inferred) {
    history->inferred[up] *= history->tried[up] > 1e5F ? 0.5F : 1;
    history->inferred[up] += (float)inferred;
    add(&history->refuted[up], &history->tried[up], refuted, 1);
}

void pseudocosts_note_side(Pseudocosts *pseudocosts, Var var, int up, bool refuted, int inferred) {
    note_side(history_of(pseudocosts, var), up, refuted, inferred);
    note_side(&pseudocosts->total, up, refuted, inferred);
}

static double mean(const float sum[2], const float count[2], double otherwise) {
    return count[0] + count[1] > 0 ? (sum[0] + sum[1]) / (count[0] + count[1]) : otherwise;
}

double pseudocosts_gain(const Pseudocosts *pseudocosts, Var var, int up) {
    const History *history = known_history(pseudocosts, var), *total = &pseudocosts->total;
    if (history->count[up] > 0)
        return history->sum[up] / history->count[up];
    return total->count[up] > 0 ? total->sum[up] / total->count[up] : 1;
}

double pseudocosts_reliability(const Pseudocosts *pseudocosts, Var var) {
    const History *history = known_history(pseudocosts, var);
    return MIN(history->count[0] + history->refuted[0] / 2,
               history->count[1] + history->refuted[1] / 2);
}

// Into [0, 1), with the typical value at a half.
static double squashed(double value, double typical) {
    return value / (value + MAX(typical, 1e-20));
}

static double product_of_means(const float sum[2], const float count[2], double least) {
    double down = count[0] > 0 ? sum[0] / count[0] : 0, up = count[1] > 0 ? sum[1] / count[1] : 0;
    return MAX(down, least) * MAX(up, least);
}

double pseudocosts_score(const Pseudocosts *pseudocosts, Var var, double down, double up,
                         double activity) {
    const History *history = known_history(pseudocosts, var), *total = &pseudocosts->total;
    double gain = mean(total->sum, total->count, 1), least = MAX(1e-4 * gain, 1e-12);
    double refuted = mean(total->refuted, total->tried, 0);
    double inferred = mean(total->inferred, total->tried, 0);
    double by_gain = squashed(MAX(down, least) * MAX(up, least), MAX(gain * gain, 1e-20));
    double by_cutoffs =
        squashed(product_of_means(history->refuted, history->tried, 1e-2), refuted * refuted);
    double by_inference =
        squashed(product_of_means(history->inferred, history->tried, 1e-1), inferred * inferred);
    return by_gain + 0.03 * squashed(activity, 5) + 1e-4 * (by_cutoffs + by_inference);
}

double pseudocosts_expected(const Pseudocosts *pseudocosts, Var var, double value, int up) {
    double fraction = value - floor(value);
    return (up ? 1 - fraction : fraction) * pseudocosts_gain(pseudocosts, var, up);
}
