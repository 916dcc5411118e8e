// One round of separation: the LP's solution as the separators see it, and their common tools.
//
// A column is an engine variable, or after those the activity of an LP row, called its slack. A
// row is thus the equation terms - slack = 0, and so is any sum of rows. Bounds are the root's.
#pragma once

#include "cuts/combination.h"
#include "cuts/implications.h"
#include "cuts/pool.h"
#include "cuts/ranked.h"

#define AT_BOUND 1e-6      // a value this close to a bound or an integer is on it
#define MIN_EFFICACY 1e-5  // the least distance from the solution to a cut
#define MIN_VIOLATION 1e-5 // well above what the LP tolerates

typedef enum { BELOW, ABOVE } Side;

typedef struct {
    double lower, upper, x;
    double distance; // from x to the nearest bound, simple or variable
    // On each side, the variable bound that is tightest at x: an entry of `bounds`, or -1. The one
    // above bounds the column's negation from below.
    int bound[2];
    bool integer, binary, in_lp;
} Column;

// What is worked out about a row when it is first used.
typedef struct {
    bool known;
    bool fractional; // has a fractional integer, or a variable whose variable bound has one
    double largest;  // coefficient
    double weight;   // the sum of the terms' magnitudes at x
} RowFacts;

typedef struct {
    Engine *engine;
    Implications *implications;
    CutPool *pool;
    struct Generator *generator;
    Random random;
    bool exact;       // all its numbers are whole
    bool outward;     // the model is exact, yet they are not: see outward.h
    int64_t nonzeros; // of the model rows

    const Relaxed *relaxed;
    int var_count;
    int max_cut_size;
    VEC(Column) columns;
    VariableBoundVec bounds; // with finite `off`, and an open literal of the LP
    VEC(RowFacts) rows;

    // The tight rows of each variable that lies between its bounds (aggregation.c).
    bool linked;
    IntVec link_starts;
    TermVec links; // a link's `var` is a row

    int source;         // the separator at work
    void *state;        // its own
    int64_t work_limit; // its budget ends when the engine's work gets here
    Combination sum;    // of rows
    Combination cut;    // over variables: sum <= rhs
    TermVec terms;
} Round;

void round_begin(Round *round, const Relaxed *relaxed);
void round_free(Round *round);

const RowFacts *round_row_facts(Round *round, int row);
// Adds a multiple of a row's equation to round->sum. In an exact model the factor is an integer.
void round_add_row(Round *round, int row, double factor);
// Adds coef * column to round->cut, with a slack replaced by its row's terms.
void round_add_to_cut(Round *round, int column, double coef);

// Cleans, strengthens and scales round->cut, and puts it in the pool if it is safe, violated and
// new (polish.c). Leaves round->cut empty.
bool round_offer_cut(Round *round);

// The least q <= limit that makes q * value an integer, within q * tolerance; else 0.
double denominator_of(double value, double tolerance, double limit);

static inline const Column *round_slack(const Round *round, int row) {
    return &round->columns.at[round->var_count + row];
}

static inline bool round_has_budget(const Round *round) {
    return round->engine->work < round->work_limit && !must_stop(round->engine);
}

static inline double round_lit_value(const Round *round, Lit lit) {
    double x = round->columns.at[lit_var(lit)].x;
    return lit_negated(lit) ? 1 - x : x;
}

// The value at x of a variable bound's right-hand side.
static inline double round_bound_value(const Round *round, const VariableBound *bound) {
    return bound->off + (bound->on - bound->off) * round_lit_value(round, bound->lit);
}

// A column seen from one side is itself from below and its negation from above.
static inline double side_sign(Side side) {
    return side == BELOW ? 1 : -1;
}
static inline double column_floor(const Column *column, Side side) {
    return side == BELOW ? column->lower : -column->upper;
}
static inline double column_gap(const Column *column, Side side) {
    return side == BELOW ? column->x - column->lower : column->upper - column->x;
}
static inline Side column_nearer_side(const Column *column) {
    return column_gap(column, BELOW) <= column_gap(column, ABOVE) ? BELOW : ABOVE;
}

// The literal whose truth pins the column to its bound on this side, or NO_LIT.
static inline Lit round_closing_lit(const Round *round, const Column *column, Side side) {
    if (column->bound[!side] < 0)
        return NO_LIT;
    const VariableBound *bound = &round->bounds.at[column->bound[!side]];
    return bound->on >= -column_floor(column, side) ? bound->lit : NO_LIT;
}

// floor() without the call, for values within 2^62.
static inline double quick_floor(double value) {
    double cut_off = (double)(int64_t)value;
    return cut_off - (cut_off > value);
}

static inline bool is_whole(double value) {
    return fabs(value) <= NARROW_MAX && (double)(int64_t)value == value;
}

static inline bool is_fractional(double value) {
    return fabs(value) < 1e12 && value - quick_floor(value + AT_BOUND) > AT_BOUND;
}
