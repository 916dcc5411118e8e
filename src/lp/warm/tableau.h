// The state of a Warm, and the steps that its dual and primal simplex share.
//
// There are n columns and then m slacks, with A x + slack = 0. A variable is "active" if it is
// neither basic nor fixed; reduced costs are kept up to date for those and for all slacks.
#pragma once

#include "lp/lp.h"
#include "lp/lu/factor.h"

#include "base/random.h"

#include <math.h>

#define DUAL_TOLERANCE 1e-7

enum { PINNED = LP_FREE + 1 }; // the place of a fixed variable that is not basic

static inline bool is_active(uint8_t place) {
    return (unsigned)place - 1 < LP_FREE;
}

// A basic variable. A retired slot has infinite bounds.
typedef struct {
    double x, lower, upper;
    double weight; // the squared norm of its inverse row
} Slot;

// All that a pivot changes, apart from the factors.
typedef struct {
    double *x, *reduced; // by variable; while factored, x is 0 for a basic one
    uint8_t *place;      // by variable: an LpPlace, or PINNED
    int *slot_of;        // by basic variable
    Slot *slots;
    int *basic; // by slot, or -1
    int active_columns, active_entries;
    double objective;
    bool settled;        // the active variables are at the bounds that their reduced costs ask for
    int64_t update_work; // what the updates have cost since factoring
} Basis;

// Whether the reduced cost asks for another place.
static inline bool is_wrong(const Basis *now, int variable) {
    uint8_t place = now->place[variable];
    double reduced = now->reduced[variable];
    return is_active(place) & (fabs(reduced) > DUAL_TOLERANCE) &
           (place != (reduced > 0 ? LP_AT_LOWER : LP_AT_UPPER));
}

// A set of indices that lists its members.
typedef struct {
    int *at, size;
    uint8_t *has;
} Set;

static inline void set_add(Set *set, int index, bool wanted) {
    bool is_new = wanted & !set->has[index];
    set->at[set->size] = index;
    set->size += is_new;
    set->has[index] |= is_new;
}

static inline void set_clear(Set *set) {
    for (int k = 0, size = set->size; k < size; k++)
        set->has[set->at[k]] = false;
    set->size = 0;
}

// The matrix by rows, for the active columns and some that were active not long ago. A column is
// appended when it becomes active; the others are swept out once they have cost as much as a sweep.
typedef struct {
    Sparse room; // each row has room for all its entries,
    IntVec ends; // and uses it up to here
    Set members;
    int entries;
    double waste;
    bool swept; // since the last save
} RowCopy;

// See sleep.c.
typedef struct {
    bool allowed;
    double pivots;      // its clock,
    int ticks_left;     // which only the first pivots of a re-solve advance
    double wakefulness; // how long a row stays awake
    int64_t work;       // since rows last had to wake
    double *needed;     // by variable: when the slack was last tight or violated
    uint8_t *sleeps;    // by row
    double *activities; //
} Sleep;

typedef struct {
    int variable;
    double alpha; // its entry in the pivot row
} RowEntry;

typedef struct {
    int variable;
    double rate, room; // the reduced cost has this much room, and loses it at this rate
} Breakpoint;

typedef struct Warm {
    LpPulse *pulse;
    void *context;
    double tolerance; // of primal feasibility
    Random random;
    int n, m;
    int room; // the arrays are long enough for this many variables
    Sparse columns;
    RowCopy rows;
    double *cost, *shift, *lower, *upper; // by variable; the working cost is cost + shift
    double *weight;                       // by variable: its slot's, when it last had one
    double usual_cost; // the geometric mean of those that are not 0, but at most 1
    bool shifted;
    bool loose; // slots may have wider bounds than their variables, which may rest off their bounds
    bool wants_primal;               // a long solve was stopped in the primal simplex
    Set touched, touched_since_save; // columns whose bounds changed

    Basis now;
    Sleep sleep;
    Scratch scratch;
    Factor factors[2], *factor;
    bool factored;
    int64_t factor_work; // what factoring has cost

    Basis saved;
    Factor *saved_factor; // NULL if nothing is saved
    int saved_end;

    // The slots that pricing looks at: all infeasible ones whose merit is above the threshold.
    Set candidates;
    double threshold;
    bool knows_candidates;

    Set wrong;     // the primal simplex's candidates,
    double *devex; // and their weights

    int iterations, iteration_limit;
    int64_t long_iterations; // of all long solves, since the last crossover
    int64_t work;            // not yet reported
    int64_t work_left;       // to this solve, in the pulse's units

    RowVector rho;
    Solved column; // with tau, which is the inverse times rho
    Solved change;
    bool has_change; // variables have moved, and the basic ones have not followed
    double *alphas;  // by column; zero unless the row is dense
    int *support;
    RowEntry *row;
    int row_size;
    bool row_is_dense; // `row` has the slacks only, and `alphas` the columns, not only active ones
    Breakpoint *breakpoints;
} Warm;

// tableau.c

// Factors the basis of the places, and computes the values and the reduced costs afresh.
void tableau_start(Warm *warm);
// The same for the first `count` of `basic`, whose values and weights lie with the variables.
void tableau_factor(Warm *warm, int count);
// The same for the basis that is factored. It may have to mend it.
void tableau_refactor(Warm *warm);
bool tableau_wants_refactor(const Warm *warm);
// Gives up the factors, and leaves all that is known with the variables.
void tableau_unfactor(Warm *warm);
void tableau_compute_duals(Warm *warm);
void tableau_compute_objective(Warm *warm);
// Brings the active variables to bounds that suit their reduced costs; where there is none, it
// shifts the cost. The basic values follow.
void tableau_settle(Warm *warm);
// Shifts costs instead, and moves nothing.
void tableau_shift_to_suit(Warm *warm);
// Ends `loose`.
void tableau_tighten(Warm *warm);
// Settles the columns whose bounds have changed.
void tableau_settle_touched(Warm *warm);

void tableau_set_place(Warm *warm, int variable, uint8_t place);
// Moves a variable that is not basic to a bound. The basic ones follow in tableau_apply_change.
void tableau_move(Warm *warm, int variable, uint8_t place);
void tableau_apply_change(Warm *warm);
void tableau_shift_cost(Warm *warm, int variable, double amount);

// Computes rho, and from it the slot's true weight.
void tableau_inverse_row(Warm *warm, int slot);
// Solves for a variable's column and, if asked, for tau.
void tableau_column(Warm *warm, int variable, bool with_tau);
double tableau_column_entry(const Warm *warm, int slot);

// Whether the pivot is sound, going by its values in the column and in the row.
bool tableau_trusts(const Warm *warm, double pivot, double in_row);

// With the row and the column computed: `entering` becomes basic, and the variable of the slot goes
// to the bound `place`. The weights are updated if there is a tau.
void tableau_pivot(Warm *warm, int slot, int entering, LpPlace place, double pivot, bool with_tau);
// Reports the work so far. False if the solve should stop.
bool tableau_tick(Warm *warm);

static inline double slot_miss(const Slot *slot) {
    double below = slot->lower - slot->x, above = slot->x - slot->upper;
    return below > above ? below : above;
}

// sleep.c

// For the next factorization.
void sleep_choose_rows(Warm *warm);
// Keeps the violated rows awake from the next factorization on. Returns whether one is asleep.
bool sleep_note_violated(Warm *warm);
// The same, when all the rows that are awake are satisfied.
bool sleep_must_wake(Warm *warm);
void sleep_compute_activities(const Warm *warm, double *by_row);
void sleep_inverse_row(Warm *warm, int row, double *multipliers);

// pivot_row.c

void row_copy_enlist(Warm *warm, int column);
// Computes the pivot row, for rho.
void tableau_row(Warm *warm, bool may_be_dense);
// Takes `step` times the row off the reduced costs.
void tableau_subtract_row(Warm *warm, double step);
void tableau_clear_row(Warm *warm);

// ratio_test.c

// Lists the variables of the row whose reduced costs move towards zero, but for some that are out
// of reach at this slope of the dual objective. Returns how many.
int ratio_test_list(Warm *warm, double sign, double slope);
// Returns the entering breakpoint, or -1. The `*flips` first ones change bounds instead.
int ratio_test_choose(Warm *warm, double sign, double slope, int *flips);

// dual.c

LpStatus warm_dual(Warm *warm, double cutoff);
// Makes reduced costs differ, by about `size` relative to the costs.
void warm_perturb(Warm *warm, double size, bool only_ties);

// primal.c

// Harris's two passes over the column. Returns the entry that leaves, or -1 if the entering
// variable gets through its `range` first.
int primal_ratio_test(Warm *warm, double direction, double range, double tolerance);
void primal_pivot(Warm *warm, int k, int entering, double direction);
// LP_OPTIMAL only says that it is done.
LpStatus warm_primal(Warm *warm, int patience);
