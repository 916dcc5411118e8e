// An exact, incremental simplex over bounds, for variables that are meant to be integers.
//
// A column is an unknown, or a sum of unknowns. As many columns are nonbasic as there are unknowns.
// Their values are integers, and give the values of the basic ones, which may be fractions.
//
// Only basic unknowns have a row in the tableau: denominator * unknown = form + a constant, over
// nonbasic columns and in lowest terms. A basic sum is expressed through those rows when it is
// about to leave the basis. Until then it is only evaluated, in doubles where they are sure to be
// right, and only while it has a bound. So a pivot costs no more when there are many sums.
#pragma once

#include "base/random.h"
#include "lp/exact/form.h"

typedef enum { LOWER, UPPER } Side;

enum { NO_COLUMN = -1, NO_REASON = -1 };

static inline Side side_opposite(Side side) {
    return side == LOWER ? UPPER : LOWER;
}
static inline int side_sign(Side side) {
    return side == LOWER ? -1 : 1;
}
// The side towards which a column moves to move a form with this coefficient towards `side`.
static inline Side side_through(Side side, const Num *coef) {
    return num_sign(coef) > 0 ? side : side_opposite(side);
}

typedef struct {
    Num value;
    double rough; // infinite if there is no bound
    int reason;   // the caller's
    bool finite;
} Bound;

// denominator * column = form + a constant; the column's value is numerator / denominator.
typedef struct {
    Form form;
    Num numerator, denominator;
} Expression;

typedef struct {
    double rough;     // the value; stale in a basic sum
    double violation; // by how much, roughly, it exceeds a bound; negative below the lower one
    bool is_sum, basic;
    bool whole;    // the value is an integer; stale in a basic sum
    bool suspect;  // in `suspects` or `strays`
    bool violated; // in `violated`
    bool retired;  // fixed for good, and left out of the tableau
    int row_count; // of rows that hold it
    int64_t stamp, moved_in, left_in;
    TermVec rough_definition;
    Bound bounds[2];
    Expression row; // the form is empty unless it is a basic unknown
    Form definition;
    IntVec rows; // the basic unknowns whose rows hold it, and some that no longer do
    IntVec sums; // the bounded sums that hold this unknown
} Column;

typedef struct {
    int column;
    Side side;
    Bound old;
} BoundChange;

// A counter of work, and the reading at which to stop. Once spent, an effort stays spent.
typedef struct {
    int64_t *work;
    int64_t limit;
    bool (*interrupted)(void *context); // may be NULL
    void *context;
} Effort;

static inline bool effort_is_spent(Effort effort) {
    return *effort.work > effort.limit ||
           (effort.interrupted && effort.interrupted(effort.context));
}

typedef struct {
    VEC(Column) columns;
    IntVec unknowns;
    VEC(BoundChange) changes;
    IntVec strays;   // nonbasic columns that may be out of bounds
    IntVec suspects; // basic ones that may be
    IntVec violated; // basic ones that were when last measured, some more than once

    // After an infeasible result: a form that is constant, yet falls short of that constant by
    // `excess` even with each column at its upper bound (its lower one, if the coefficient is
    // negative). Retired columns are left out. Crossed bounds give the same column twice.
    Form conflict;
    Num excess;

    Effort effort;
    int64_t pivots, stamp;
    int64_t round; // counts the checks that came to an end
    int repeats;   // columns that left the basis again in this round
    int stalls;    // primal pivots in a row that gained nothing
    bool shifted;  // the last repair needed no pivot
    Random random;
    Expression expressed;
    Accumulator accumulator;
    Merger merger;
} Simplex;

typedef enum {
    SIMPLEX_FEASIBLE, // and optimal, if that was asked
    SIMPLEX_INFEASIBLE,
    SIMPLEX_UNBOUNDED,
    SIMPLEX_STOPPED, // the effort is spent; calling again carries on
} SimplexStatus;

// Columns, bounds and values (simplex.c).

Simplex *simplex_create(Effort effort);
void simplex_destroy(Simplex *simplex);
int simplex_add_unknown(Simplex *simplex);
int simplex_add_sum(Simplex *simplex, const Form *definition);

static inline Column *simplex_column(const Simplex *simplex, int index) {
    return &simplex->columns.at[index];
}
static inline bool column_is_bounded(const Column *column) {
    return column->bounds[LOWER].finite || column->bounds[UPPER].finite;
}
static inline bool column_is_boxed(const Column *column) {
    return column->bounds[LOWER].finite && column->bounds[UPPER].finite;
}
static inline bool column_is_fixed(const Column *column) {
    return column_is_boxed(column) &&
           num_equals(&column->bounds[LOWER].value, &column->bounds[UPPER].value);
}
// Whether a nonbasic column is at that bound.
static inline bool column_is_at(const Column *column, Side side) {
    return column->bounds[side].finite &&
           num_equals(&column->row.numerator, &column->bounds[side].value);
}

// Tightens a bound, if that is news. Gives false, with a conflict, if it would cross the other.
bool simplex_bound(Simplex *simplex, int index, Side side, const Num *value, int reason);
// Restores the bounds to what they were when `changes` had this size. Values stay.
void simplex_undo(Simplex *simplex, int size);
// Makes the changes from this size on permanent. Earlier changes must be of other columns.
void simplex_commit(Simplex *simplex, int size);

// The value of any column, not always in lowest terms.
void simplex_value(Simplex *simplex, int index, Num *numerator, Num *denominator);
double simplex_rough_value(const Simplex *simplex, int index);
// Notes that the value of an unknown has changed.
void simplex_revalue(Simplex *simplex, int index);
// Moves to the point that gives each unknown its entry of `values`, which is indexed by column.
void simplex_move_to(Simplex *simplex, const Num *values);

// The tableau (tableau.c).

// The column in terms of nonbasic ones. The result lasts until the next call or pivot.
Expression *simplex_express(Simplex *simplex, int index);
// The basic unknowns whose rows hold a nonbasic column.
const IntVec *simplex_rows_of(Simplex *simplex, int index);
// Adds `step` to a nonbasic column.
void simplex_shift(Simplex *simplex, int index, const Num *step);
// Makes `leaving`, which was the last to be expressed, nonbasic with this value.
void simplex_pivot(Simplex *simplex, int leaving, int entering, const Num *value);
// At a feasible point, which stays, pivots fixed columns out of the basis, where they would block
// every move. Those that are left there depend on the others.
void simplex_eject_fixed(Simplex *simplex);
// Takes a column that is fixed for good out of the tableau.
void simplex_retire(Simplex *simplex, int index);

// Feasibility (check.c).

SimplexStatus simplex_check(Simplex *simplex);
// Whether all bounds hold as the values stand.
bool simplex_is_feasible(Simplex *simplex);

// Moves within the feasible region (primal.c).

// How far a nonbasic column can move towards one side: distance / per, unless nothing blocks it.
typedef struct {
    int blocker; // or NO_COLUMN
    Side side;   // the bound that the blocker meets
    Num distance, per;
} Reach;

typedef struct {
    Reach reach[2];
    Num stride; // steps by multiples of this change every value by an integer
} Freedom;

void simplex_freedom(Simplex *simplex, int index, Freedom *freedom);
void freedom_free(Freedom *freedom);
// Moves a column as far towards `side` as the bounds allow.
SimplexStatus simplex_optimize(Simplex *simplex, int index, Side side);
