// An exact, incremental simplex over integer bounds.
//
// A column is an unknown, or a sum of unknowns. As many columns are nonbasic as there are unknowns.
// Their values are integers, and give the values of the basic ones, which may be fractions.
//
// A *real* column may also have strict bounds, which lie an infinitesimal delta inside their
// integers. Each value then has a *slope*, its multiple of delta, which is an integer if the column
// is nonbasic. A nonbasic column that is not real has no slope.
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
    int previous; // the entry of `changes` that holds the bound before it
    bool finite;
    int8_t slope; // 1 in a strict lower bound, -1 in a strict upper one, else 0
} Bound;

// plain + slope * delta
typedef struct {
    Num plain, slope;
} Amount;

static inline void amount_free(Amount *amount) {
    exact_free(&amount->plain);
    exact_free(&amount->slope);
}
static inline int amount_sign(const Amount *amount) {
    return num_sign(num_sign(&amount->plain) ? &amount->plain : &amount->slope);
}
// It borrows the bound's number.
static inline Amount bound_amount(const Bound *bound) {
    return (Amount){bound->value, {bound->slope, NULL}};
}
// The sign of plain + slope * delta, less the bound.
static inline int bound_compare(const Num *plain, const Num *slope, const Bound *bound) {
    int order = exact_compare(plain, &bound->value);
    return order ? order : exact_compare(slope, NUM(bound->slope));
}

// (numerator + slope * delta) / denominator
typedef struct {
    Num numerator, slope, denominator;
} Value;

static inline void value_free(Value *value) {
    exact_free(&value->numerator);
    exact_free(&value->slope);
    exact_free(&value->denominator);
}

// denominator * column = form + a constant; the numbers give the column's value, as in a Value.
typedef struct {
    Form form;
    Num numerator, denominator, slope;
} Expression;

// The bound less the value, times the denominator. The caller frees it.
static inline Amount expression_gap(const Expression *row, const Bound *bound) {
    Amount gap = {exact_copy(&row->numerator), exact_copy(&row->slope)};
    exact_negate(&gap.plain);
    exact_negate(&gap.slope);
    exact_add_product(&gap.plain, &bound->value, &row->denominator);
    exact_add_product(&gap.slope, NUM(bound->slope), &row->denominator);
    return gap;
}

typedef struct {
    double rough; // the value; stale in a basic sum
    // Likewise, and only in a simplex with reals: the slope, and a common denominator of the value
    // and the slope, which is infinite if that is wide.
    double rough_slope, grain;
    double violation; // by how much, roughly, it exceeds a bound; negative below the lower one
    bool is_sum, basic, real;
    bool whole;    // the value is an integer; stale in a basic sum
    bool suspect;  // in `suspects` or `strays`
    bool violated; // in `violated`
    bool retired;  // fixed for good, and left out of the tableau
    int row_count; // of rows that hold it
    int64_t moved_in, left_in;
    TermVec rough_definition;
    Bound bounds[2];
    Expression row; // the form is empty unless it is a basic unknown
    Form definition;
    IntVec rows; // a basic unknown is here an odd number of times if its row holds this column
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
    // negative). If the excess is 0, one of those bounds is strict. Retired columns are left out.
    // Crossed bounds give the same column twice.
    Form conflict;
    Num excess;

    bool has_reals; // some unknown is real
    Effort effort;
    int64_t pivots;
    int64_t round;       // counts the checks that came to an end
    int64_t round_began; // the count of pivots then
    int repeats;         // columns that left the basis again in this round
    int stalls;          // primal pivots in a row that gained nothing
    bool shifted;        // the last repair needed no pivot
    Random random;
    Expression expressed;
    Accumulator accumulator;
    Merger merger;
    ByteVec odd; // by column, and all false between calls of simplex_rows_of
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
int simplex_add_real(Simplex *simplex);
int simplex_add_sum(Simplex *simplex, const Form *definition); // real if one of its terms is
// Gives a basic sum with no bounds another definition.
void simplex_redefine(Simplex *simplex, int index, const Form *definition);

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
           num_equals(&column->row.numerator, &column->bounds[side].value) &&
           exact_is(&column->row.slope, column->bounds[side].slope);
}

// Tightens a bound, if that is news. Gives false, with a conflict, if it would cross the other.
bool simplex_tighten(Simplex *simplex, int index, Side side, const Num *value, bool strict,
                     int reason);
static inline bool simplex_bound(Simplex *simplex, int index, Side side, const Num *value,
                                 int reason) {
    return simplex_tighten(simplex, index, side, value, false, reason);
}
// Takes away a column's bounds, which must all be permanent.
void simplex_release(Simplex *simplex, int index);
// Restores the bounds to what they were when `changes` had this size. Values stay.
void simplex_undo(Simplex *simplex, int size);
// Makes the changes from this size on permanent. Earlier changes must be of other columns.
void simplex_commit(Simplex *simplex, int size);

// Notes that the value of an unknown has changed.
void simplex_revalue(Simplex *simplex, int index);
// Moves to the point that gives each unknown its entry of `values`, which is indexed by column.
// Only for a simplex without reals.
void simplex_move_to(Simplex *simplex, const Num *values);

// Reading the point (values.c).

// The value of any column, not always in lowest terms. The first leaves out the slope.
void simplex_value(Simplex *simplex, int index, Num *numerator, Num *denominator);
void simplex_evaluate(Simplex *simplex, int index, Value *value);
double simplex_rough_value(const Simplex *simplex, int index);
// The least integer that is not below the value.
void simplex_ceiling(Simplex *simplex, int index, Num *result);
// The sign of the value less plain + slope * delta.
int simplex_compare(Simplex *simplex, int index, const Num *plain, int slope);
// How far a basic column is beyond its bounds; negative below the lower one. The sign is exact.
double simplex_violation(Simplex *simplex, int index);
// Raises `per_delta`, which is positive, until all bounds hold with 1 / per_delta for delta. The
// point must be feasible.
void simplex_limit_delta(Simplex *simplex, Num *per_delta);

// The tableau (tableau.c).

// The column in terms of nonbasic ones. The result lasts until the next call or pivot.
Expression *simplex_express(Simplex *simplex, int index);
// The basic unknowns whose rows hold a nonbasic column.
const IntVec *simplex_rows_of(Simplex *simplex, int index);
// Adds `step` to a nonbasic column.
void simplex_slide(Simplex *simplex, int index, const Amount *step);
static inline void simplex_shift(Simplex *simplex, int index, const Num *step) {
    simplex_slide(simplex, index, &(Amount){*step, {0}});
}
// Puts a nonbasic column on one of its bounds.
void simplex_put_on(Simplex *simplex, int index, Side side);
// Makes `leaving`, which was the last to be expressed, nonbasic with this value.
void simplex_pivot(Simplex *simplex, int leaving, int entering, Amount value);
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

// How far a nonbasic column can move towards one side, unless nothing blocks it: (distance + slope
// * delta) / per.
typedef struct {
    int blocker; // or NO_COLUMN
    Side side;   // the bound that the blocker meets
    Num distance, slope, per;
} Reach;

typedef struct {
    Reach reach[2];
    Num stride; // steps by multiples of this change every value by an integer
} Freedom;

void simplex_freedom(Simplex *simplex, int index, Freedom *freedom);
void freedom_free(Freedom *freedom);
// Moves a column as far towards `side` as the bounds allow.
SimplexStatus simplex_optimize(Simplex *simplex, int index, Side side);

// Starting from floats (crash.c).

// Moves to the basis in which those bounds are met that are nearly met at this point, which gives
// the unknowns by column. If the point is a vertex, that leaves little for simplex_check to do.
void simplex_start_from(Simplex *simplex, const double *point);
