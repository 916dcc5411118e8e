// The LP as a mirror of the engine: which variables are its columns, which rows it holds now, and
// its last solution by variable.
//
// It starts from the model's plain rows, less what the root bounds settle. Everything else enters
// when the solution violates it (see lazy_rows.h and cuts/), and leaves again when it stays slack.
#pragma once

#include "core/engine.h"
#include "cuts/cuts.h"
#include "lp/lp.h"
#include "lp/proof.h"
#include "search/relaxation/image.h"
#include "search/relaxation/learned_rows.h"

typedef enum {
    ROW_LASTING, // the model's, or the definition of a sum
    ROW_CUT,     // goes back to the pool when it leaves
    ROW_LAZY,    // is found again if it is needed
} RowRole;

typedef struct {
    RowRole role;
    int age;         // solves since it was last tight
    uint32_t serial; // rises along the rows
    int source;      // of a model row: its number in the model
} RowLife;

typedef struct {
    int row;
    double coef;
} ColumnEntry;

// The model rows by column. Column j has the entries from start[j] up to start[j + 1].
typedef struct {
    uint32_t layout;
    int *start; // by column
    ColumnEntry *entries;
} Matrix;

// See relaxation_enclose.
typedef struct {
    bool wanted;   // a proof has failed since the last attempt
    double cutoff; // at that attempt
    int64_t work;  // of all attempts
} Enclosure;

typedef struct {
    Engine *engine;
    Cuts *cuts;
    struct Trace *trace;
    Lp *lp;
    LpPulse *pulse;
    void *context;
    uint32_t layout; // tells this numbering of columns and rows from any other
    uint32_t next_serial;

    IntVec columns;         // the variable of each
    IntVec column_of;       // by variable, or -1
    IntVec integers;        // the variables of the integer columns
    DoubleVec costs;        // by column
    DoubleVec lower, upper; // by column, as the LP has them
    double fixed_cost;      // of the variables that are no columns
    double fixed_error;     // of that sum, if the engine rounds outwards
    IntVec locks;           // by view: the model rows that raising it may violate
    LinearVec rows;         // in variables
    VEC(RowLife) lives;     // by row
    int model_row_count;    //
    int64_t nonzeros;       // of the model rows
    bool has_conditions;    // the model has conditional rows
    bool has_strict_rows;   // or strict ones
    bool awkward;           // its numbers are too far apart to take the simplex's word for a bound
    LearnedRows learned;
    Enclosure enclosure;
    Matrix matrix; // see relaxation_matrix

    LpStatus status;
    double objective; // with the model's offset
    DoubleVec x;      // by variable
    DoubleVec by_row, by_column;
    Proof proof;
    int64_t iterations, solves;
    Tally *tally;
} Relaxation;

// At level 0. Building again keeps the basis and the tight cuts.
void relaxation_build(Relaxation *relaxation);
// The first time, it can be stopped. It then returns false, and has built nothing.
bool relaxation_build_first(Relaxation *relaxation, Watch watch);
// At level 0: replaces the LP by one like another search's, with its basis. The model's rows are
// made under this engine's own bounds.
void relaxation_build_like(Relaxation *relaxation, const LpImage *image);
// An LP of the columns and rows as they stand. NULL if it was stopped.
Lp *relaxation_create_lp(Relaxation *relaxation, Watch *watch);
void relaxation_release(Relaxation *relaxation);

// Takes over the rows, and empties the vector. Their variables become columns.
void relaxation_add_rows(Relaxation *relaxation, LinearVec *rows, RowRole role);
void relaxation_add_column(Relaxation *relaxation, Var var);
static inline bool relaxation_has_column(const Relaxation *relaxation, Var var) {
    return var < relaxation->column_of.size && relaxation->column_of.at[var] >= 0;
}

// A continuous bound that rows implied would only make the LP degenerate, so it is not sent.
static inline bool relaxation_follows(const Engine *engine, Var var) {
    return engine->vars[var].kind == VAR_INTEGER || engine->vars[var].demanded;
}

// It lasts until a column is added, or the LP is built again (matrix.c).
const Matrix *relaxation_matrix(Relaxation *relaxation);

void relaxation_age_rows(Relaxation *relaxation);
// The paper's Forget: removes the slack rows that are at least this old, if there are `batch`.
void relaxation_forget_rows(Relaxation *relaxation, int age, int batch);

// Removes every cut, tight or not. The simplex mends the basis.
void relaxation_drop_cuts(Relaxation *relaxation);

// Solves under the engine's bounds and cutoff (solve.c).
LpStatus relaxation_solve(Relaxation *relaxation, LpCare care, int iteration_limit);
// Sets `x` to the point within the bounds that is nearest 0, without solving.
void relaxation_guess(Relaxation *relaxation);
// Builds `proof` from the duals, or from the ray of an infeasible LP. False if there is none.
bool relaxation_prove(Relaxation *relaxation);
// Whether `proof` shows that no wanted solution lies within the engine's bounds.
bool relaxation_proof_refutes(const Relaxation *relaxation);
// The lower bound that `proof` gives, with the model's offset.
double relaxation_proof_bound(const Relaxation *relaxation);
// After an optimal solve: a lower bound that the duals prove, or -inf. It may replace `proof`.
double relaxation_bound(Relaxation *relaxation);
// After an unbounded solve: whether the solver's ray lowers the objective, and keeps every row and
// bound.
bool relaxation_has_ray(Relaxation *relaxation);
// Whether the last solution still lies within the engine's bounds.
bool relaxation_is_current(const Relaxation *relaxation);

// Where the engine rounds outwards, rows and multipliers are any doubles, and every rounding error
// is charged to a bound (outward.c).

// Builds `proof` from the multipliers in `by_row`. It speaks of the whole objective, has whole
// coefficients, and leaves out the reals whose bounds the LP does not follow. False if an error
// falls on a variable that has no bound on that side.
bool outward_prove(Relaxation *relaxation, bool with_costs);
// At level 0: gives columns the missing bounds that the multipliers in `by_row` prove.
void outward_bound_columns(Relaxation *relaxation);
// At level 0: seeks such multipliers if proofs have been failing. Returns whether a bound changed
// (enclosure.c).
bool relaxation_enclose(Relaxation *relaxation);
// As proof_excess, but never more than the true value.
double outward_excess(const Proof *proof, const double *lower);
// Divides a whole row by a power of two, to about the size that its decimals had.
void outward_scale_row(const Model *model, Term *terms, int size, double *lower, double *upper);

// The integer variables that the last solution leaves fractional.
int relaxation_fraction_count(const Relaxation *relaxation);

// A basis as bytes, which only this relaxation can use (basis.c).
void relaxation_write_basis(Relaxation *relaxation, ByteVec *bytes);
void relaxation_read_basis(Relaxation *relaxation, const uint8_t *bytes, int size);

static inline bool is_far(double bound) {
    return isfinite(bound) && fabs(bound) > 1e9;
}
static inline double fraction_of(double value) {
    return value - floor(value);
}
static inline bool is_fractional(double value) {
    return fabs(value - nearbyint(value)) > FEASIBILITY_TOLERANCE;
}
