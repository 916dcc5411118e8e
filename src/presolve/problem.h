// The model while it is being reduced: a sparse matrix that is stored by rows and by columns, each
// entry knowing the place of its twin, so that an entry goes in constant time. Lines are unsorted,
// and removing an entry moves the line's last one into its place. Columns keep the numbers of the
// model's variables. Clauses and conditional rows are rows here; the variables of wide rows,
// equalities and atoms are frozen instead. So are reals, and all else in their rows, which stay
// out.
//
// A `sign` of +1 or -1 picks a side: a row says sign * sum <= row_limit(row, sign), and a column
// says sign * x <= column_limit(column, sign). So each argument is written once for both sides.
//
// In an exact model all tolerances are 0 and every stored number is a narrow integer. A sum or
// product of such numbers is exact if it is narrow itself, which `fits` tests before any change.
#pragma once

#include "presolve/journal.h"
#include "presolve/presolve.h"
#include "presolve/symmetry/symmetries.h"

typedef struct {
    int index; // the column, in a row's line; the row, in a column's
    int twin;  // this entry's place in that other line
    double coef;
} Entry;

typedef VEC(Entry) Line;

// The least values of +sum [0] and -sum [1] within the bounds. Terms too large to add up safely
// count as infinite.
typedef struct {
    double finite[2];
    int infinite[2];
    double widest; // no term spans more
    bool stale;    // must be recomputed before use
} Activity;

typedef struct {
    Line line;
    double lower, upper;
    Activity activity;
    Lit condition;
    int next_guarded; // the next row with a condition on the same column, or -1
    int name;
    Lit unswitched; // a plain row that is remote matters only where this is true
    int witness;    // where the last scan for a misfit found one, and the next begins
    bool clause;    // stays out of the LP, if it still is a clause in the end
    bool remote;    // its side is a big-M, and says nothing of the values
    bool removed;
} Constraint;

typedef struct {
    Line line;
    double lower, upper, cost;
    int guards[2];     // how many rows hold only if it is 1 [0], or only if it is 0 [1]
    int first_guarded; // or -1
    uint8_t probes;    // how often it has been probed
    bool integer;
    bool frozen; // something outside the matrix sees it: it stays, and no dual argument moves it
    bool removed;
} Column;

// The rows or columns that changed, in order. Each reduction reads it from a cursor of its own.
typedef struct {
    IntVec log;
    IntVec latest; // each one's last place in the log
    int read;      // the furthest cursor
} Changes;

// What outlives the problem: how solutions cross between the original and the reduced model.
typedef struct {
    Journal forward;  // in order, turns any solution into one as good that the reductions allow
    Journal backward; // in reverse, gives values to the removed columns
    Symmetries symmetries;
    int moves_before_symmetries; // where they come in the forward journal
} Crossing;

typedef struct {
    const Model *model;
    const PresolveRequest *request;
    Crossing *crossing;
    VEC(Constraint) rows;
    VEC(Column) columns;
    double offset;
    bool exact, has_reals, infeasible;
    bool reduced;     // some reduction has changed it
    double tolerance; // a violation beyond this is real
    double epsilon;   // a difference below this is rounding noise
    double huge;      // terms beyond this count as infinite
    int live_rows, live_columns;
    int64_t nonzeros;
    int64_t work, work_limit; // in entries visited
    int64_t next_poll;
    Changes changed_rows, changed_columns;
    VEC(Entry *) row_blocks, column_blocks; // the lines' storage
    TermVec scratch;
} Problem;

#define EACH_SIGN(sign) for (int sign = 1; sign >= -1; sign -= 2)

// Between models and problems: see load.c and export.c. Loading returns false if it was stopped,
// and the problem can then only be unloaded.
bool problem_load(Problem *p, const Model *model, const PresolveRequest *request,
                  Crossing *crossing);
void problem_free_columns(Problem *p); // leaves what problem_export needs
void problem_unload(Problem *p);
// `kept` receives the original number of each variable of the result.
Model problem_export(const Problem *p, IntVec *kept);

// Whether to stop: the problem is infeasible, the work is spent or the caller asks.
bool problem_halted(Problem *p);

void changes_note(Changes *changes, int index);
int changes_next(Changes *changes, int *cursor); // -1 at the end

// Every change goes through these, which keep activities and logs up to date.
int append_row(Problem *p, const Term *terms, int size, double lower, double upper);
void remove_row(Problem *p, int row);
void set_condition(Problem *p, int row, Lit condition); // of a row that has never had one
void drop_condition(Problem *p, int row);
void set_row_sides(Problem *p, int row, double lower, double upper);
void set_row_limit(Problem *p, int row, int sign, double limit);
void divide_row(Problem *p, int row, double divisor);       // a common one; the sides stay
void set_coef_at(Problem *p, int row, int at, double coef); // 0 removes the entry
void add_to_coef(Problem *p, int row, Var var, double delta);
double coef_of(Problem *p, int row, Var var);
void set_bounds(Problem *p, Var var, double lower, double upper);
void remove_column(Problem *p, Var var); // with its entries; the caller has seen to the rest

// Adds sign * x <= limit, rounded for an integer. Returns whether the bound moved.
bool tighten_column(Problem *p, Var var, int sign, double limit);

// The row's terms but that of `except`, in p->scratch.
const TermVec *row_terms(Problem *p, int row, Var except);

// Add a Move of `var`, with `terms` or none, to a journal of the crossing.
void record_move(Problem *p, Journal *journal, Var var, double coef, const Term *terms, int size,
                 double lower, double upper);
void record_bounds(Problem *p, Journal *journal, Var var, double lower, double upper);
void record_row(Problem *p, Journal *journal, Var var, int row);

// Start to fetch the first rows or columns that a line names. A large model's do not fit in the
// cache, and a loop that waited for each in turn would spend most of its time so.
enum { PREFETCHED = 64 };

static inline void prefetch_rows(const Problem *p, const Line *down) {
    for (int at = 0; at < MIN(down->size, PREFETCHED); at++) {
        __builtin_prefetch(&p->rows.at[down->at[at].index].lower);
        __builtin_prefetch(&p->rows.at[down->at[at].index].condition);
    }
}

static inline void prefetch_columns(const Problem *p, const Line *across) {
    for (int at = 0; at < MIN(across->size, PREFETCHED); at++) {
        __builtin_prefetch(&p->columns.at[across->at[at].index].lower);
        __builtin_prefetch(&p->columns.at[across->at[at].index].integer);
    }
}

// Whether a row of the model stays out of the matrix, and is exported as it is.
static inline bool row_stays_out(const Problem *p, const Row *row) {
    return p->has_reals && model_row_has_real(p->model, row);
}

static inline int sign_of(double value) {
    return value > 0 ? 1 : -1;
}

static inline bool fits(const Problem *p, double value) {
    return !p->exact || fabs(value) <= NARROW_MAX;
}

// Whether a side stays representable when `shift` is added to it.
static inline bool fits_shifted(const Problem *p, double side, double shift) {
    return isinf(side) || (fits(p, shift) && fits(p, side + shift));
}

// Whether `value` is a whole multiple of `unit`.
static inline bool divides(const Problem *p, double unit, double value) {
    if (fabs(unit) == fabs(value))
        return true;
    if (p->exact)
        return (int64_t)value % (int64_t)unit == 0;
    double quotient = value / unit, whole = nearbyint(quotient);
    return fabs(quotient - whole) <= 1e-13 * fabs(quotient) && fabs(whole) <= 1e9;
}

static inline double row_limit(const Constraint *row, int sign) {
    return sign > 0 ? row->upper : -row->lower;
}

static inline double column_limit(const Column *column, int sign) {
    return sign > 0 ? column->upper : -column->lower;
}

static inline bool row_is_plain(const Constraint *row) {
    return row->condition == NO_LIT;
}

static inline bool row_is_equation(const Constraint *row) {
    return row->lower == row->upper && row_is_plain(row);
}

// The sign of a row's only side, or 0 if it has both or none.
static inline int row_only_side(const Constraint *row) {
    return (row->upper < INFINITY) - (row->lower > -INFINITY);
}

static inline bool column_is_binary(const Column *column) {
    return column->integer && column->lower == 0 && column->upper == 1;
}

static inline bool column_is_fixed(const Column *column) {
    return column->lower == column->upper;
}

// Whether only the matrix and the objective see it, so that it may be replaced or moved at will.
static inline bool column_is_private(const Column *column) {
    return !column->frozen && !column->removed && !column->guards[0] && !column->guards[1];
}
