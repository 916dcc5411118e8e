// Sorted terms, hash-consed. They are called Exprs because a Term is a summand of a row.
//
// An Expr is twice the index of a node, plus 1 if it is the negation of that (Boolean) node. Equal
// structure means equal Expr, and a node comes after its arguments. The constructors, in logic.h
// and sum.h, keep the normal forms that are noted with each kind. Nothing recurses on a term.
#pragma once

#include "base/num.h"
#include "base/table.h"
#include "base/vec.h"
#include "base/watch.h"

typedef int Expr;

enum { NO_EXPR = -1, TRUE_EXPR = 0, FALSE_EXPR = 1, ZERO_EXPR = 2, ONE_EXPR = 4 };

// The first sorts and functions of every Signature. The standard leaves (div t 0), (mod t 0) and
// (/ t 0) open, so they are uninterpreted functions of t. The next two take an array sort, as a
// numeral, and then an element or an array: see simplifying/constant_arrays.h.
enum { INT_SORT, BOOL_SORT };
enum { DIV_BY_ZERO, MOD_BY_ZERO, RATIO_BY_ZERO, CONSTANT_ARRAY, ARRAY_DEFAULT, FIRST_FUNCTION };

typedef enum {
    EXPR_TRUE,
    EXPR_NUMBER,
    EXPR_APPLY,     // the payload is the function; a constant has no arguments
    EXPR_PARAMETER, // of a define-fun; the payload is its position
    EXPR_AND,       // two or more arguments, rising
    EXPR_IFF,       // two arguments, rising, neither negated
    EXPR_ITE,       // of any sort; neither the condition nor the first branch is negated
    EXPR_EQUAL,     // (t, numeral) like EXPR_AT_MOST, or two terms of a declared or array sort
    EXPR_AT_MOST,   // (t, numeral); a short sum t has no constant, gcd 1 and a positive start
    EXPR_DISTINCT,  // only with too many arguments to compare them in pairs
    EXPR_SUM,       // (constant, coefficient, term...), terms rising; it is real if a term is
    EXPR_DIV,       // the floor of t / numeral; that is above 1, unless t is real
    EXPR_NONLINEAR, // the payload is a Product; a definition's arguments may yet make it linear
    EXPR_SELECT,
    EXPR_STORE,
    // What the parser returns for an enumeration: (position). It is never a part of another term,
    // where a plain integer stands for it.
    EXPR_TAGGED,
    // The real t / numeral, in lowest terms; the numeral is 1 only if t is an integer. Sums and
    // fractions take it apart, so all their numbers are whole. A real numeral is one of these.
    EXPR_FRACTION,
    // (t, real numeral), where t is real and otherwise as in EXPR_AT_MOST.
    EXPR_REAL_LESS,
    EXPR_REAL_AT_MOST,
    EXPR_REAL_EQUAL,
} ExprKind;

// What a term contains, at any depth.
enum {
    HAS_PARAMETER = 1,
    HAS_NONLINEAR = 2,
    HAS_FOREIGN = 4,
    HAS_ITE = 8,
    HAS_HUGE_PRODUCT = 16,
    HAS_CONSTANT_ARRAY = 32,
    HAS_REAL = 64, // a real term that is more than a fraction of integers
};

// What an arithmetic term's form tells of its value.
enum { NEVER_NEGATIVE = 1, NEVER_POSITIVE = 2 };

typedef struct {
    uint8_t kind, flags, sign;
    bool absolute; // an ite that equals the absolute value of either branch
    int sort, payload;
    int start, size; // in `arguments`
    uint32_t hash;
    uint32_t pass; // the last pass that left a `note`
    int note;
} ExprNode;

typedef struct {
    Expr expr;
    Num coef;
} Monomial;

typedef struct {
    VEC(ExprNode) nodes;
    IntVec arguments;
    VEC(Num) numbers;
    Table index;
    uint32_t pass;
    // -1 until a script needs it. So the others' models, which checkpoints know by a fingerprint,
    // have no such sort.
    int real_sort;
    Watch watch; // once it has stopped, a pass may end early, and its result means nothing
    // The constructors' work space.
    IntVec operands;
    VEC(Monomial) monomials;
    Num constant;
    Num denominator; // 0 while the sum is an integer
} Exprs;

void exprs_init(Exprs *exprs);
void exprs_free(Exprs *exprs);
// Forgets the nodes made since there were `size`.
void exprs_truncate(Exprs *exprs, int size);

// Finds or adds a node as it is. `arguments` must not point into the Exprs' own.
Expr expr_intern(Exprs *exprs, ExprNode shape, const Expr *arguments);
Expr expr_number(Exprs *exprs, const Num *value);
Expr expr_parameter(Exprs *exprs, int position, int sort);

// Starts a pass over terms: no node has a note any more. One pass runs at a time.
void exprs_begin_pass(Exprs *exprs);
// Appends the nodes of `root` that this pass has not seen, arguments first. Each one's note
// becomes its position in `order`.
void exprs_postorder(Exprs *exprs, Expr root, IntVec *order);

void sort_ints(int *items, int count); // quick on the short lists that most terms have

// Counts one step of a pass.
static inline bool exprs_halted(Exprs *exprs) {
    return watch_spend(&exprs->watch, 1);
}

static inline Expr expr_not(Expr e) {
    return e ^ 1;
}
static inline bool expr_negated(Expr e) {
    return e & 1;
}
static inline Expr expr_positive(Expr e) {
    return e & ~1;
}
static inline Expr expr_signed(Expr e, bool negate) {
    return e ^ negate;
}
static inline int expr_index(Expr e) {
    return e >> 1;
}

// The pointer lasts until the next node is made.
static inline ExprNode *expr_node(const Exprs *exprs, Expr e) {
    return &exprs->nodes.at[expr_index(e)];
}
static inline ExprKind expr_kind(const Exprs *exprs, Expr e) {
    return expr_node(exprs, e)->kind;
}
static inline int expr_sort(const Exprs *exprs, Expr e) {
    return expr_node(exprs, e)->sort;
}
static inline int expr_size(const Exprs *exprs, Expr e) {
    return expr_node(exprs, e)->size;
}
static inline Expr expr_argument(const Exprs *exprs, Expr e, int i) {
    return exprs->arguments.at[expr_node(exprs, e)->start + i];
}
static inline bool expr_is_number(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_NUMBER;
}
static inline bool expr_is_constant(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_APPLY && expr_size(exprs, e) == 0;
}
static inline bool expr_is_constant_array(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_APPLY && expr_node(exprs, e)->payload == CONSTANT_ARRAY;
}
static inline bool expr_is_real(const Exprs *exprs, Expr e) {
    return expr_sort(exprs, e) == exprs->real_sort;
}
static inline bool expr_is_real_comparison(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) >= EXPR_REAL_LESS;
}
// An arithmetic term is the one over the other, which is a positive number.
static inline Expr expr_numerator(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_FRACTION ? expr_argument(exprs, e, 0) : e;
}
static inline Expr expr_denominator(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_FRACTION ? expr_argument(exprs, e, 1) : ONE_EXPR;
}
static inline bool expr_is_numeral(const Exprs *exprs, Expr e) { // whole or real
    return expr_is_number(exprs, expr_numerator(exprs, e));
}
// The term without its tag, if it has one.
static inline Expr expr_bare(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_TAGGED ? expr_argument(exprs, e, 0) : e;
}
static inline bool expr_is_and(const Exprs *exprs, Expr e) {
    return expr_kind(exprs, e) == EXPR_AND && !expr_negated(e);
}
static inline bool expr_is_or(const Exprs *exprs, Expr e) {
    return expr_is_and(exprs, expr_not(e));
}

// A whole numeral's value, borrowed: it must not be changed or freed.
static inline Num expr_value(const Exprs *exprs, Expr e) {
    return exprs->numbers.at[expr_node(exprs, e)->payload];
}

static inline bool expr_has_note(const Exprs *exprs, Expr e) {
    return expr_node(exprs, e)->pass == exprs->pass;
}
static inline void expr_set_note(Exprs *exprs, Expr e, int note) {
    expr_node(exprs, e)->pass = exprs->pass;
    expr_node(exprs, e)->note = note;
}
