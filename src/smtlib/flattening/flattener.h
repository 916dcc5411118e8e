// What the parts of the flattening share.
//
// The flattening works on demand, from the facts down. Asking for a term's variable or literal
// returns it at once, and queues the constraints that define it. A literal is defined only in the
// directions that were asked for.
#pragma once

#include "smtlib/flattening/flatten.h"

// Literals that are decided. Each is the other's lit_not, and ALWAYS is a plain row's condition.
enum { ALWAYS = NO_LIT, NEVER = NO_LIT - 1 };

// Bit `expr_negated(e)` stands for e.
enum { BOTH_SIGNS = 3 };

// What is known of a node, and what stands for it in the model.
typedef struct {
    int uses;        // how often its structure would be written out, were it never given a name
    uint8_t signs;   // with which it is used
    uint8_t implied; // the signs with which `literal` implies it, or soon will
    bool has_literal;
    Lit literal;
    Var var;             // or NO_VAR
    double lower, upper; // of an arithmetic term: narrow integers, or infinite
} Image;

enum { MOST_GUARDS = 3 };

// The guards together imply the formula.
typedef struct {
    Expr formula;
    int count;
    Lit guards[MOST_GUARDS];
} Goal;

typedef struct {
    Expr term;
    Num factor;
} Summand;

typedef struct {
    Exprs *exprs;
    const Signature *signature;
    const Options *options;
    Flat flat;
    VEC(Image) images; // by node
    VEC(Goal) goals;
    IntVec undefined;    // terms that have a variable but no constraints for it yet
    IntVec symbols;      // see symbol_slot; plus 1 so that 0 is none
    IntVec fresh;        // rising: the nodes that may have their first use in the facts at hand
    Var settled;         // the variables before this one have been handed out, and must not change
    bool has_real_calls; // some call has a real as an argument or as its result
    // Work space.
    IntVec disjuncts, clause;
    VEC(WideTerm) row;
    Num row_constant;
    VEC(Summand) summands;
    TermVec narrow_row;
} Flattener;

// flatten.c
void add_images(Flattener *f);
// Makes images for new nodes, so the pointer lasts only until a node is made.
static inline Image *image_of(Flattener *f, Expr e) {
    if (expr_index(e) >= f->images.size)
        add_images(f);
    return &f->images.at[expr_index(e)];
}
// Whether a sum is long and used often, so that it gets a variable of its own.
bool is_shared_sum(Flattener *f, Expr sum);
void count_use(Flattener *f, Expr e, int times, int signs);
// Once the roots' uses are counted: surveys the fresh nodes, and makes their first variables.
void prepare_facts(Flattener *f, const IntVec *facts, Tally *hull_bounds);
void pursue_facts(Flattener *f, const IntVec *facts); // and all other goals
void close_arrays(Flattener *f);
void flattener_free(Flattener *f); // all but its Flat

// The place in `symbols` of a function, or of a sort's select or store.
static inline int symbol_slot(ExprKind kind, int function_or_sort) {
    return kind == EXPR_APPLY ? 2 * function_or_sort
                              : 4 * function_or_sort + (kind == EXPR_STORE ? 3 : 1);
}

// bounds.c: sets the images' bounds. Returns how many came from disjunctions.
int find_bounds(Flattener *f, const IntVec *facts);

// formulas.c
Lit flat_literal(Flattener *f, Expr formula); // implies the formula
Lit flat_exact_literal(Flattener *f, Expr formula);
void flat_clause(Flattener *f, const Lit *literals, int count);
void flat_demand(Flattener *f, Lit guard, Expr formula); // the guard implies it
void pursue_goal(Flattener *f, Goal goal);
// Sets `disjuncts` to those of a disjunction, and of the disjunctions that only it uses.
void gather_disjuncts(Flattener *f, Expr disjunction);

// atoms.c
Var flat_variable(Flattener *f, Expr term);
void define_variable(Flattener *f, Expr term);
// The literal of a comparison or equality that needs no further definition, if there is one.
bool ready_literal(Flattener *f, Expr atom, Lit *literal);
void imply_atom(Flattener *f, Lit guard, Expr atom);

// real_atoms.c: the same for comparisons of reals.
bool ready_real_literal(Flattener *f, Expr atom, Lit *literal);
bool is_real_row(Flattener *f, Expr atom); // whether one row says all that it means
void imply_real_atom(Flattener *f, Lit guard, Expr atom);

// rows.c: one row is under construction at a time.
void row_add(Flattener *f, Expr term, const Num *factor);
void row_add_parts(Flattener *f, Expr term); // even if the term has a variable
void row_add_variable(Flattener *f, Var var, const Num *coef);
// guard => lower <= row <= upper, where NULL is no limit. The row has no real.
void row_finish(Flattener *f, Lit guard, const Num *lower, const Num *upper);
// guard => row < 0, <= 0 or = 0, as the kind of a real comparison says. It takes any row.
void row_compare(Flattener *f, Lit guard, ExprKind kind);
void row_minimize(Flattener *f);
void flat_restrict(Flattener *f, Var var, double lower, double upper);
Var flat_integer(Flattener *f, double lower, double upper); // a new auxiliary variable
Var flat_real(Flattener *f, double lower, double upper);
Lit flat_equality(Flattener *f, Var x, Var y, int64_t offset); // a new Equality's
// Whether a term is an ite of two numerals, which a row takes as a multiple of its condition.
bool is_step(const Exprs *exprs, Expr term);
