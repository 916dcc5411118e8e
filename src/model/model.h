// The paper's instance (C, I, O). A zeroed Model is empty.
//
// C is the variables' bounds, rows (plain or conditional), clauses and equalities; I is the atoms;
// O is the variables' costs, always minimised. Literals are over integer variables within [0, 1].
//
// In an `exact` model every finite double is a narrow integer (see NARROW_MAX); larger numbers and
// strict inequalities go in wide rows. Its answers hold without tolerance. A continuous variable
// of an exact model is a *real*: its value is a rational, and its offset as an argument is 0.
#pragma once

#include "base/num.h"
#include "model/linear.h"

#include <math.h>

// The usual tolerance of inexact models, for rows, bounds and integrality. What decides an answer
// takes the options' tolerances instead.
#define FEASIBILITY_TOLERANCE 1e-6

enum { NO_NAME = 0 };

typedef enum {
    VAR_CONTINUOUS,
    VAR_INTEGER,
    VAR_ABSTRACT, // of a declared or array sort: in atoms and equalities only; its value is a label
} VarKind;

typedef struct {
    double lower, upper, cost;
    VarKind kind;
    int sort;       // of an abstract variable: an index into `sorts`
    int name;       // an offset into `names`
    bool semi;      // 0 is allowed besides [lower, upper]
    bool auxiliary; // not the user's: left out of solution files
} Variable;

// condition => lower <= sum <= upper. The terms are normalised: see terms_normalize.
typedef struct {
    double lower, upper;
    int start, size; // in `terms`
    Lit condition;   // NO_LIT in a plain row
    int name;
} Row;

typedef struct {
    Var var;
    Num coef;
} WideTerm;

// condition => sum <= bound, or sum = bound. Only in exact models.
typedef struct {
    int start, size; // in `wide_terms`
    Num bound;
    bool equality;
    bool strict; // sum < bound; only in an inequality that has a real
    Lit condition;
    int name; // only the library gives one, and the adders copy none
} WideRow;

// A disjunction. Unlike a row that says the same, it stays out of the LP until it is violated.
typedef struct {
    int start, size; // in `literals`
} Clause;

// literal <=> x - y = offset, where y may be NO_VAR: the paper's annotated atom (x = y)^v.
// x and y are both integer; or both abstract, or both real, with offset 0.
typedef struct {
    Lit literal;
    Var x, y;
    double offset;
} Equality;

// A special ordered set: at most `type` members are not zero, and those are neighbours.
typedef struct {
    int type;
    int start, size; // in `terms`, by rising weight; a term's coef is the member's weight
    int name;
} Sos;

typedef struct {
    Var x, y;
} OrderedPair;

// Some optimum has the x of these pairs of bounded integers lexicographically at least their y, in
// all orderings at once. Presolve finds them from symmetries. A solution need not satisfy them.
typedef struct {
    int start, size; // in `pairs`
} Ordering;

// The values of a finite sort are integers, from 0 on.
typedef enum { SORT_INT, SORT_BOOL, SORT_DECLARED, SORT_ARRAY, SORT_FINITE, SORT_REAL } SortKind;

typedef struct {
    SortKind kind;
    int index, element; // of an array: earlier sorts
    int size;           // of a finite sort
} Sort;

typedef enum {
    SYMBOL_FUNCTION, // uninterpreted; a predicate has a 0-1 result
    SYMBOL_SELECT,   // (array, index); one symbol for each array sort
    SYMBOL_STORE,    // (array, index, element); likewise
    SYMBOL_FOREIGN,  // belongs to the theory that declares its name
} SymbolKind;

typedef struct {
    SymbolKind kind;
    int name;
} Symbol;

// var + offset, or the constant `offset` if var is NO_VAR. Offsets are narrow.
typedef struct {
    Var var;
    int64_t offset;
} Argument;

// An interface atom: result = symbol(arguments). A foreign predicate that simply holds has no
// result; one with a 0-1 result is the paper's annotated atom.
typedef struct {
    int symbol;
    Var result;
    int start, size; // in `arguments`
} Atom;

typedef struct {
    bool exact;
    bool maximize; // the user maximises: costs and offset are negated here, and again in reports
    double offset; // the objective's constant
    // Of an exact copy (exact_copy.h): a solution's objective is costs and offset over 10^this.
    int objective_shift;
    int name, objective_name;
    VEC(Variable) variables;
    VEC(Row) rows;
    VEC(WideRow) wide_rows;
    VEC(Clause) clauses;
    VEC(Equality) equalities;
    VEC(Sos) sos;
    VEC(Sort) sorts;
    VEC(Symbol) symbols;
    VEC(Atom) atoms;
    TermVec terms;
    VEC(WideTerm) wide_terms;
    IntVec literals;
    VEC(Argument) arguments;
    CharVec names;
    VEC(Ordering) orderings;
    VEC(OrderedPair) pairs;
} Model;

void model_free(Model *model);
Model model_copy(const Model *model); // without the orderings, which a change may invalidate
Model model_without_orderings(const Model *model); // borrows all the rest

// The adders copy what they are given, and return the index of what they add.
int model_add_name(Model *model, const char *name); // NULL gives NO_NAME
Var model_add_variable(Model *model, VarKind kind, double lower, double upper, const char *name);
Var model_add_boolean(Model *model); // nameless and auxiliary
int model_add_row(Model *model, const Term *terms, int size, double lower, double upper);
int model_add_conditional_row(Model *model, Lit condition, const Term *terms, int size,
                              double lower, double upper);
int model_add_wide_row(Model *model, Lit condition, const WideTerm *terms, int size,
                       const Num *bound, bool equality);
// condition => sum < bound, where the sum has a real.
int model_add_strict_row(Model *model, Lit condition, const WideTerm *terms, int size,
                         const Num *bound);
// A row with the size, bound and relation of `like`, which may be another model's.
int model_add_wide_row_like(Model *model, Lit condition, const WideTerm *terms,
                            const WideRow *like);
int model_add_clause(Model *model, const Lit *literals, int size);
int model_add_symbol(Model *model, SymbolKind kind, const char *name);
int model_add_atom(Model *model, int symbol, Var result, const Argument *arguments, int size);

// Each of these looks at every variable.
bool model_has_objective(const Model *model);
bool model_has_reals(const Model *model);
bool model_has_real_cost(const Model *model); // so that the objective need not be whole

bool model_row_has_real(const Model *model, const Row *row);
bool model_wide_row_has_real(const Model *model, const WideRow *row);

static inline const char *model_name(const Model *model, int name) {
    return name == NO_NAME ? "" : model->names.at + name;
}

static inline const Term *model_row_terms(const Model *model, const Row *row) {
    return row->size ? model->terms.at + row->start : NULL;
}

static inline bool model_is_real(const Model *model, Var var) {
    return model->exact && model->variables.at[var].kind == VAR_CONTINUOUS;
}

// The kind of a variable of this sort.
static inline VarKind sort_variable_kind(SortKind kind) {
    if (kind == SORT_DECLARED || kind == SORT_ARRAY)
        return VAR_ABSTRACT;
    return kind == SORT_REAL ? VAR_CONTINUOUS : VAR_INTEGER;
}

static inline bool variable_is_boolean(const Variable *variable) {
    return variable->kind == VAR_INTEGER && variable->lower >= 0 && variable->upper <= 1;
}
