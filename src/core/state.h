// What an engine holds: variables with bounds, and one trail of bound changes, each with a reason.
//
// A View is a variable or its negation, so every fact reads "view >= bound". A literal is the view
// of a 0-1 variable that is raised when the literal becomes true. A Fact is a position on the
// trail. Variables 0 to n-1 are the model's; later ones are defined by earlier ones (see
// definitions.h).
//
// Everything in the engine's stores holds in every solution better than the incumbent. In an exact
// model, bounds are narrow integers or infinite, and a propagation that doubles could get wrong is
// left out; the exact arithmetic (theories/arithmetic) then has the last word. So a real's bounds
// are rounded outwards, and no literal stands for one.
#pragma once

#include "base/error.h"
#include "base/options.h"
#include "base/random.h"
#include "base/stats.h"
#include "base/table.h"
#include "coppice/theory.h"
#include "model/node.h"
#include "model/solution.h"

typedef int View;
typedef int Fact;

enum { NO_FACT = -1, MAX_THEORIES = 16 };

typedef enum {
    BY_DECISION,
    BY_FACT,   // one earlier fact: a binary clause, or a literal's demand
    BY_BOUND,  // one earlier bound, which refutes a literal's demand
    BY_CLAUSE, // ref: the clause
    BY_ROW,    // ref: the row
    BY_PROOF,  // ref: a row that lives until this level is undone
    BY_LIST,   // ref: facts stored in `reasons`
    BY_THEORY, // ref: the theory's tag
} ReasonKind;

typedef struct {
    uint8_t kind;
    uint8_t theory;
    int ref;
} Reason;

typedef struct {
    double bound, old;
    View view;
    Fact previous; // the view's entry before this one
    int level;
    Reason reason;
} TrailEntry;

// Where each stack stood when a level began.
typedef struct {
    int trail, reasons, proofs;
} LevelStart;

typedef enum {
    DEFINED_NOT,      // the model's, or a theory's own
    DEFINED_SUM,      // ref: the row in `sums`
    DEFINED_BOUND,    // 0-1, and 1 just if view `ref` >= bound
    DEFINED_EQUALITY, // 0-1; ref: the entry in `equalities`
    DEFINED_SIGN,     // -1, 0 or 1: the sign of a difference of reals; ref: the entry in `signs`
} DefinitionKind;

typedef struct {
    VarKind kind;
    bool boolean;
    bool demanded;      // some literal puts a bound on it
    bool loose;         // see loose.h
    bool ordered;       // see orderings.h
    bool counter;       // see counters.h
    uint8_t definition; // DefinitionKind
    uint16_t watchers;  // a bit for each theory
    int ref;
    double bound;
} VarInfo;

// The literal implies view >= bound. A conditional row is a demand on the variable of its sum.
typedef struct {
    View view;
    double bound;
} Demand;

// The same, as the negated view's index lists it: `lit` is false once that view exceeds `limit`.
typedef struct {
    double limit;
    Lit lit;
    bool exact;    // and true otherwise
    bool equality; // `lit` says that the view equals `limit`
} Limit;

// literal <=> x - y = offset. For integers, x < y, and `subject` is x - y as a variable
// unless one of them was loose. For reals it is the sign of x - y, likewise.
typedef struct {
    Lit literal;
    Var x, y, subject;
    double offset;
} EqualityAtom;

// var = sum of terms; the terms are normalised, and the first has a positive coefficient.
typedef struct {
    Var var;
    Linear *terms;
} Sum;

typedef struct {
    VEC(Demand) demands; // of the literal
    VEC(Limit) limits;   // by rising limit
    IntVec equalities;   // the atoms about this variable, in its positive view's links
    IntVec denied;       // the integer equalities that the literal makes false
} ViewLinks;

typedef struct {
    const coppice_theory *table;
    void *state;
    IntVec atoms; // the model's atoms that are this theory's
    Tally *tally;
} TheorySlot;

// A total assignment under judgement. `exact` is filled in an exact model.
typedef struct {
    DoubleVec values;
    VEC(Num) exact;
    Num scale;       // as in a Solution
    VEC(Num) limit;  // likewise, but empty for NULL, and only for the model's variables
    Solution *draft; // holds only the extras that the theories write
} Candidate;

typedef struct coppice_engine {
    const Model *model;
    const Options *options;
    Stats *stats;
    Random random;
    bool exact;
    bool has_reals;   // among its variables so far
    bool real_cost;   // see model_has_real_cost
    bool outward;     // exact, but its LP and cuts hold any doubles, which are rounded outwards
    double tolerance; // of rows and bounds; 0 in an exact model
    int64_t work;     // deterministic effort, in units of roughly 10 ns; everything adds to it
    Error error;      // once set, the search ends

    int var_count, var_capacity;
    int shared_count; // variables below this mean the same in every engine of this model
    VarInfo *vars;

    // By view.
    double *lower, *root_lower;
    int8_t *truth; // of a literal: 1, -1, or 0 while open
    Fact *latest;
    ViewLinks *links;

    VEC(TrailEntry) trail;
    VEC(LevelStart) levels;
    IntVec reasons;              // BY_LIST: a count, then that many facts
    int clause_head, bound_head; // the trail before these has been propagated
    bool in_conflict;
    bool refuted;   // a conflict at level 0: there is no (better) solution
    IntVec because; // facts being gathered for a reason
    IntVec conflict;

    VEC(Sum) sums;
    VEC(Sum) signs; // var = the sign of x - y, for reals x < y; no row holds it
    VEC(EqualityAtom) equalities;
    Table sum_index, sign_index, equality_index;
    Lit true_lit;
    struct Late *late;

    struct ClauseStore *clauses;
    struct RowStore *rows;
    struct Analysis *analysis;
    struct Order *order;
    struct Orderings *orderings;
    bool unordered; // they rest, since any solution is welcome

    VEC(TheorySlot) theories;
    int speaking;      // the theory whose callback is running, or -1
    Lit wish;          // the branch that a theory asked for, or NO_LIT
    LinearVec learned; // every row that T-Learn has given, for the LP and the exact arithmetic
    Candidate candidate;
    bool judging;   // the theories are looking at the candidate
    bool objection; // one of them has learned something that the candidate violates

    // Only solutions with sum of costs <= cutoff (without the offset) are still wanted.
    bool has_cutoff;
    double cutoff;    // rounded up, if the exact one is not narrow
    Num exact_cutoff; // in an exact model
    // If a real has a cost, the exact cutoff is over this denominator, and may itself be excluded.
    Num cutoff_denominator; // 0 stands for 1
    bool cutoff_strict;

    int64_t loaded; // of the model's constraints
    struct Observer *observer;
    // For long computations to ask, as often as they like, whether to stop. May be NULL.
    bool (*interrupted)(void *context);
    void *interrupt_context;
} Engine;

static inline View view_of(Var var) {
    return 2 * var;
}
static inline View view_negated(View view) {
    return view ^ 1;
}
static inline Var view_var(View view) {
    return view >> 1;
}

static inline int engine_level(const Engine *engine) {
    return engine->levels.size;
}
static inline double engine_lower(const Engine *engine, Var var) {
    return engine->lower[view_of(var)];
}
static inline double engine_upper(const Engine *engine, Var var) {
    return -engine->lower[view_of(var) + 1];
}
static inline double engine_root_lower(const Engine *engine, Var var) {
    return engine->root_lower[view_of(var)];
}
static inline double engine_root_upper(const Engine *engine, Var var) {
    return -engine->root_lower[view_of(var) + 1];
}
static inline bool engine_is_fixed(const Engine *engine, Var var) {
    return engine_lower(engine, var) >= engine_upper(engine, var);
}
static inline bool engine_is_real(const Engine *engine, Var var) {
    return engine->exact && engine->vars[var].kind == VAR_CONTINUOUS;
}
static inline bool engine_is_integer(const Engine *engine, Var var) {
    return engine->vars[var].kind == VAR_INTEGER;
}

// The bound of a literal's view when the literal is true.
static inline double lit_bound(Lit lit) {
    return lit_negated(lit) ? 0 : 1;
}

typedef enum {
    FROM_MODEL,    // kept for good
    FROM_LEARNING, // the paper's Learn: follows from C, and may be forgotten
    FROM_THEORY,   // T-Learn
    FROM_PEER,     // another worker's lemma
} Origin;
