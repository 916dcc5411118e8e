// What the files of the exact arithmetic share.
//
// The simplex has a column for each integer variable of the engine, and for each row. Rows, sums
// and objectives over 0-1 variables alone are left to the engine, which enforces them fully while
// their numbers are small; a 0-1 variable gets a column only once some other row needs it.
//
// The reason of a bound in the simplex is NO_REASON if it holds for good. Otherwise it names a
// view: either that of the column's own variable, or a literal that is the condition of a wide row.
#pragma once

#include "core/definitions.h"
#include "lp/exact/system.h"
#include "theories/arithmetic/arithmetic.h"

// A condition implies this bound.
typedef struct {
    int column;
    Side side;
    Num value;
    int next; // the condition's next binding, or -1
} Binding;

// Where the simplex's bounds and the trail stood when a level began.
typedef struct {
    int changes;
    Fact fact;
} Mark;

struct Arithmetic {
    Engine *engine;
    const Options *options;
    bool awake;
    bool contradictory; // bounds that hold for good have crossed

    Simplex *simplex;  // NULL until it is first needed
    IntVec column_of;  // by variable, or NO_COLUMN
    IntVec var_of;     // by column, or NO_VAR
    int known_learned; // rows of engine->learned that have been taken in
    int known_wide;    // likewise of the model's wide rows, which a session adds to
    VEC(Binding) bindings;
    IntVec first_binding; // by literal of the model, if there are any bindings

    Fact head; // the trail before this has been taken in
    VEC(Mark) marks;

    int objective;       // its column, or NO_COLUMN
    Num objective_scale; // the costs are this many times that column
    bool on_ray;         // the last candidate's relaxation was unbounded
    Num leap;            // how far below the cutoff such a candidate is sought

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
            *spreading, *splitting, *rays;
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

// Leave to work until the search is interrupted, or this much work is done.
Effort arithmetic_effort(Arithmetic *arithmetic, int64_t budget);

// Makes the columns for all that the engine has gained since the last call (columns.c).
void arithmetic_take_columns(Arithmetic *arithmetic);
// Whether the column's terms keep it within this bound anyway.
bool arithmetic_is_implied(const Arithmetic *arithmetic, int column, Side side, double value);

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

// The objective (objective.c).

// Moves to the relaxation's optimum and gives the least objective that an integer point can have.
// If there is no optimum it sets `on_ray`, and puts a bound well below the cutoff on the objective.
SimplexStatus arithmetic_minimize(Arithmetic *arithmetic, Num *least);
// From an integer point, moves to the best one that the lattice search finds.
void arithmetic_improve(Arithmetic *arithmetic, const Num *least);
// Bounds the objective by its current value, rounded up.
void arithmetic_hold_objective(Arithmetic *arithmetic);

// At a feasible relaxation, gives the lattice search another turn at level 0 (complete.c).
void arithmetic_retry_at_root(Arithmetic *arithmetic);

// Moves an integer point off false equalities, and its arguments off each other (spreading.c).
void arithmetic_spread(Arithmetic *arithmetic);
void spreading_destroy(struct Spreading *spreading);
