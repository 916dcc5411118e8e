// What the files of the exact arithmetic share.
//
// The simplex has a column for each integer and real of the engine, and for each row. Rows, sums
// and objectives over 0-1 variables alone are left to the engine, which enforces them fully while
// their numbers are small; a 0-1 variable gets a column only once some other row needs it.
//
// The reason of a bound in the simplex is NO_REASON if it holds for good. Otherwise it names a
// view: either that of the column's own variable, or a literal that is the condition of a wide row.
// A real column's own variable, in this sense, is the sign of its difference.
#pragma once

#include "core/definitions.h"
#include "lp/exact/system.h"
#include "theories/arithmetic/arithmetic.h"

// A condition implies this bound.
typedef struct {
    int column;
    Side side;
    Num value;
    bool strict;
    int next; // the condition's next binding, or -1
} Binding;

// Where the simplex's bounds, the inferred ones and the trail stood when a level began.
typedef struct {
    int changes, steps;
    Fact fact;
} Mark;

// The cutoff of an objective that has a real: the engine's, and the column that it bounds.
typedef struct {
    Num numerator, denominator;
    bool strict;
    int column; // or NO_COLUMN
    Num floor;  // in the units of the objective's column
} RealCutoff;

struct Arithmetic {
    Engine *engine;
    const Options *options;
    bool awake;
    bool contradictory; // bounds that hold for good have crossed

    Simplex *simplex;  // NULL until it is first needed
    IntVec column_of;  // by variable, or NO_COLUMN
    IntVec var_of;     // by column, or NO_VAR
    IntVec integers;   // the unknowns that are not real
    int known_learned; // rows of engine->learned that have been taken in
    int known_wide;    // likewise of the model's wide rows, which a session adds to
    VEC(Binding) bindings;
    IntVec first_binding; // by literal of the model, if there are any bindings

    Num real_scale; // a real's column is this many times the real
    Num per_delta;  // the last candidate's delta was 1 over this
    struct Families *families;
    IntVec sign_columns; // by entry of engine->signs
    struct Ladders *ladders;
    struct Inference *inference;
    struct Scattering *scattering;

    Fact head; // the trail before this has been taken in
    VEC(Mark) marks;

    int objective;       // its column, or NO_COLUMN
    Num objective_scale; // the costs are this many times that column, if it is not real
    RealCutoff cutoff;
    Form objective_row;       // see arithmetic_keeps_objective
    int64_t objective_row_at; // the count of pivots when that was taken, or -1
    bool on_ray;              // the last candidate's relaxation was unbounded
    Num leap;                 // how far below the cutoff such a candidate is sought

    int64_t lattice_due;    // the reading of engine->work from which the lattice search may run
    int64_t dearest_check;  // the most work that one check of the relaxation has taken
    int64_t lattice_budget; // its work for one attempt
    int64_t root_retry_due; // likewise for level 0, once an attempt there has failed
    struct Spreading *spreading;

    struct Differences *differences; // NULL until the graph is built
    int64_t cycles, cycles_due;      // conflicts of the simplex among difference constraints alone
    int64_t backtracks;

    bool has_coefficients; // some sum has one that is not 1 or -1
    int64_t congruences_due;
    int patience;

    struct {
        Tally *simplex, *differences, *congruences, *patching, *gcd, *lattice, *branching,
            *spreading, *splitting, *rays, *ladders, *inference;
    } tallies;
};

static inline int reason_of_bound(View view) {
    return 2 * view;
}
static inline int reason_of_condition(Lit lit) {
    return 2 * lit + 1;
}

static inline int column_of(const Arithmetic *arithmetic, Var var) {
    return var < arithmetic->column_of.size ? arithmetic->column_of.at[var] : NO_COLUMN;
}
static inline Var var_of(const Arithmetic *arithmetic, int column) {
    return column < arithmetic->var_of.size ? arithmetic->var_of.at[column] : NO_VAR;
}

// The column of the difference whose sign the variable is, or NO_COLUMN.
static inline int column_of_sign(const Arithmetic *arithmetic, Var var) {
    const VarInfo *info = &arithmetic->engine->vars[var];
    return info->definition == DEFINED_SIGN && info->ref < arithmetic->sign_columns.size
               ? arithmetic->sign_columns.at[info->ref]
               : NO_COLUMN;
}
static inline bool objective_is_real(const Arithmetic *arithmetic) {
    return arithmetic->objective != NO_COLUMN &&
           simplex_column(arithmetic->simplex, arithmetic->objective)->real;
}

// Leave to work until the search is interrupted, or this much work is done.
Effort arithmetic_effort(Arithmetic *arithmetic, int64_t budget);

// Makes the columns for all that the engine has gained since the last call (columns.c).
void arithmetic_take_columns(Arithmetic *arithmetic);
// Whether the column's terms keep it within this bound anyway.
bool arithmetic_is_implied(const Arithmetic *arithmetic, int column, Side side, double value);

// Takes over the binding, which holds for good if there is no condition. In that case the column
// must be new, or no level may have been taken in.
void arithmetic_bind(Arithmetic *arithmetic, Lit condition, Binding binding);

// Columns for sums that have a real (families.c).

// Before any column is made.
void families_choose_scale(Arithmetic *arithmetic);
bool form_has_real(const Arithmetic *arithmetic, const Form *form);
// Turns coefficients of variables into those of columns, which multiplies the sum by `real_scale`.
void families_rescale(const Arithmetic *arithmetic, Form *form);
// Notes that condition => ends[LOWER] <= form <= ends[UPPER], and uses up the form, which has the
// variables' coefficients. An end may be NULL.
void families_add_row(Arithmetic *arithmetic, Lit condition, Form *form, const Num *const ends[2],
                      bool strict);
// Makes the columns and bindings of the rows that were noted, and the columns of new signs.
void families_settle(Arithmetic *arithmetic);
void families_destroy(struct Families *families);

// Propagation among the literals that bound one real column (ladders.c).

void ladders_add_rung(Arithmetic *arithmetic, Lit condition, const Binding *binding);
void ladders_add_sign(Arithmetic *arithmetic, int column, Var sign);
// A bound has just been tightened.
void ladders_note(Arithmetic *arithmetic, int column, Side side);
// Refutes what the bounds that were noted exclude.
void ladders_propagate(Arithmetic *arithmetic);
// Lists what the engine does not know yet, and follows from a bound but not from the old one.
typedef VEC(Demand) Demands;
void ladders_list(Arithmetic *arithmetic, int column, Side side, const Bound *bound,
                  const Bound *old, Demands *implied);
void ladders_destroy(struct Ladders *ladders);

// Propagation from one column to another, where there are reals (inference.c).

void inference_add_row(Arithmetic *arithmetic, int column);
// A bound has just been tightened, by this fact or for good.
void inference_note(Arithmetic *arithmetic, int column, Side side, Fact fact);
void inference_propagate(Arithmetic *arithmetic);
int inference_size(const struct Inference *inference);
void inference_undo(struct Inference *inference, int size);
void inference_destroy(struct Inference *inference);

// Takes in the trail and the cutoff, and checks the relaxation. If it is infeasible, the engine is
// left in conflict (arithmetic.c).
SimplexStatus arithmetic_check(Arithmetic *arithmetic);
// Forgets the bounds of the levels above this one.
void arithmetic_retreat(Arithmetic *arithmetic, int level);

// Gathers the fact behind a bound; and fails the engine with the simplex's conflict (explain.c).
void arithmetic_because(Arithmetic *arithmetic, int column, Side side);
void arithmetic_fail(Arithmetic *arithmetic);
// A bound as the reason of a System; and the facts behind such a reason.
int arithmetic_name_bound(const Arithmetic *arithmetic, int column, Side side);
void arithmetic_because_named(Arithmetic *arithmetic, const Unions *unions, int reason);

// Gives true if it implied a bound or found a conflict (congruences.c).
bool arithmetic_propagate_congruences(Arithmetic *arithmetic);

// The graph of difference constraints (differences.c).

void differences_note_conflict(Arithmetic *arithmetic);
void differences_propagate(Arithmetic *arithmetic);
void differences_retreat(struct Differences *differences, int level);
void differences_destroy(struct Differences *differences);

// Ways to deal with fractions (fractions.c).

bool arithmetic_is_whole(const Arithmetic *arithmetic);
// Makes fractions whole where moving one column does it, and breaks nothing.
void arithmetic_patch(Arithmetic *arithmetic);
// Gives true, with the engine in conflict, if divisibility refutes the row of a fraction.
bool arithmetic_gcd_test(Arithmetic *arithmetic);
// Asks for a branch on a fraction. Gives false if each is too wide for the engine.
bool arithmetic_branch(Arithmetic *arithmetic);

// The lattice search, on the parts of the relaxation that have fractions (lattice.c).

// Each call has a budget, which doubles whenever it runs out.
// Moves to an integer point; or, if there is none and `explain` is set, fails the engine.
SystemStatus arithmetic_search_lattice(Arithmetic *arithmetic, bool explain);
// The current point, rounded, by column.
void arithmetic_round_point(Arithmetic *arithmetic, NumVec *point);

// The same search where there are reals (projection.c).

SystemStatus arithmetic_search_projection(Arithmetic *arithmetic, Effort effort, bool explain);
// Bounds each integer unknown to its entry of the point, which is within its bounds.
void arithmetic_pin(Arithmetic *arithmetic, const NumVec *point);

// The objective (objective.c).

// Makes the column of the objective, from its costs, and uses those up.
void arithmetic_take_objective(Arithmetic *arithmetic, Form *costs);
// Bounds an objective that has a real by the engine's cutoff.
void arithmetic_take_real_cutoff(Arithmetic *arithmetic);

// Moves to the relaxation's optimum and gives the least objective that an integer point can have.
// If there is no optimum it sets `on_ray`, and puts a bound well below the cutoff on the objective.
SimplexStatus arithmetic_minimize(Arithmetic *arithmetic, Num *least);
// From an integer point, moves to the best one that the lattice search finds.
void arithmetic_improve(Arithmetic *arithmetic, const Num *least);
// Bounds the objective by its current value, rounded up.
void arithmetic_hold_objective(Arithmetic *arithmetic);
// Whether a nonbasic column may move. It may not if that changes a real objective that is at its
// optimum, which no bound could hold.
bool arithmetic_keeps_objective(Arithmetic *arithmetic, int column);
// From a point whose integers are whole, moves the reals to the best one.
SimplexStatus arithmetic_polish(Arithmetic *arithmetic);

// At a feasible relaxation, gives the lattice search another turn at level 0 (complete.c).
void arithmetic_retry_at_root(Arithmetic *arithmetic);

// Moves an integer point off false equalities, and its arguments off each other (spreading.c).
void arithmetic_spread(Arithmetic *arithmetic);
void spreading_destroy(struct Spreading *spreading);
// The group of arguments that a theory compares this one with; false if there is none.
bool argument_group(const Model *model, const Atom *atom, int place, uint32_t *group);

// Does the same for reals, by moves of multiples of delta (scattering.c).
void arithmetic_scatter(Arithmetic *arithmetic);
void scattering_destroy(struct Scattering *scattering);

// Writes the point as the engine's candidate, with a number for delta (proposal.c).
void arithmetic_propose(Arithmetic *arithmetic);
