// What the bounds of the columns say about a row, and the row about a column.
#pragma once

#include "presolve/problem.h"

void activity_compute(Problem *p, Constraint *row);

static inline const Activity *activity_of(Problem *p, Constraint *row) {
    if (row->activity.stale)
        activity_compute(p, row);
    return &row->activity;
}

// Adds (count 1) or takes out (count -1) the least value of one term. A large term would leave
// rounding errors behind, so the activity goes stale instead.
static inline void activity_count(Activity *activity, int side, double least, int count) {
    if (fabs(least) <= 0x1p20)
        activity->finite[side] += count * least;
    else if (isinf(least))
        activity->infinite[side] += count;
    else
        activity->stale = true;
}

// Follows a change of column_limit(column, sign), for a column with that coefficient.
static inline void activity_shift(Activity *activity, double coef, int sign, double from,
                                  double to) {
    int side = sign * coef > 0;
    activity_count(activity, side, -fabs(coef) * from, -1);
    activity_count(activity, side, -fabs(coef) * to, 1);
}

static inline double term_least(const Column *column, double coef) {
    return coef * (coef > 0 ? column->lower : column->upper);
}

// The least and the greatest value of sign * sum.
static inline double row_least(Problem *p, Constraint *row, int sign) {
    const Activity *activity = activity_of(p, row);
    return activity->infinite[sign < 0] ? -INFINITY : activity->finite[sign < 0];
}

static inline double row_most(Problem *p, Constraint *row, int sign) {
    return -row_least(p, row, -sign);
}

// The least value of sign * sum without the column's term, whose coefficient is `coef`.
static inline double row_least_without(Problem *p, Constraint *row, int sign, const Column *column,
                                       double coef) {
    const Activity *activity = activity_of(p, row);
    double own = term_least(column, sign * coef);
    bool own_infinite = fabs(own) > p->huge;
    if (activity->infinite[sign < 0] > (int)own_infinite)
        return -INFINITY;
    return activity->finite[sign < 0] - (own_infinite ? 0 : own);
}

// The limit on x that size * x <= room gives. Division and floor are exact on narrow integers.
// A tiny size may be what is left of two terms that should have cancelled, so it decides nothing.
static inline double limit_from_room(const Problem *p, const Column *column, double size,
                                     double room) {
    if (!column->integer)
        return room / size;
    return floor((room + p->tolerance * MIN(1, MAX(0.1, 100 * size))) / size);
}

// The limit that the row puts on sign * x.
static inline double implied_limit(Problem *p, Constraint *row, const Column *column, double coef,
                                   int sign) {
    int side = sign * sign_of(coef);
    if (row_limit(row, side) == INFINITY)
        return INFINITY;
    double room = row_limit(row, side) - row_least_without(p, row, side, column, coef);
    return limit_from_room(p, column, fabs(coef), room);
}

static inline double short_decimal(double value) {
    return nearbyint(value * 1e4) / 1e4;
}

// The implied limit, as a bound to adopt. Chains of rows magnify rounding errors, so unless it is a
// short decimal it errs on the safe side. It never crosses the opposite bound: whether that would
// mean infeasibility is for the row's own tolerance to say.
static inline double derived_limit(Problem *p, Constraint *row, const Column *column, double coef,
                                   int sign) {
    double limit = implied_limit(p, row, column, coef, sign);
    double opposite = -column_limit(column, -sign);
    if (column->integer || limit >= column_limit(column, sign) || limit <= opposite)
        return MAX(limit, opposite);
    double side = row_limit(row, sign * sign_of(coef));
    double error = 1e-14 * (fabs(side / coef) + fabs(limit));
    double decimal = short_decimal(limit);
    return fabs(limit - decimal) <= error ? MAX(decimal, opposite) : limit + 100 * error;
}

// Whether a side of the row may tighten some bound. It takes constant time.
static inline bool row_may_tighten(Problem *p, Constraint *row, int sign) {
    if (row_limit(row, sign) == INFINITY)
        return false;
    const Activity *activity = activity_of(p, row);
    int infinite = activity->infinite[sign < 0];
    return infinite == 1 ||
           (!infinite && row_limit(row, sign) - activity->finite[sign < 0] < activity->widest);
}

// Whether a new limit on sign * x gains enough to be worth having. Small steps on a wide domain
// are refused, since two rows could trade them for ever.
static inline bool limit_is_progress(const Problem *p, const Column *column, int sign,
                                     double limit) {
    double old = column_limit(column, sign), range = column->upper - column->lower;
    if (limit >= old || fabs(limit) > (p->exact ? NARROW_MAX : 1e8))
        return false;
    if (old == INFINITY || limit <= -column_limit(column, -sign))
        return true;
    double scale = range < INFINITY ? range : MAX(1, fabs(old));
    if (column->integer)
        return old - limit >= 0.001 * scale;
    return old - limit > MAX(0.05 * scale, 1e-3);
}

// Whether the plain rows and the other columns' bounds imply the column's limit on that side.
bool limit_is_implied(Problem *p, Var var, int sign);
