// Clause learning needs exponential time to see that n + 1 pigeons do not fit in n holes, so the
// facts are searched for that. A pigeon is a disjunction, or an integer with few values. Choices
// exclude each other by a clause of two, or as one value for two terms that must differ.
#include "smtlib/simplifying/matching.h"
#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/logic.h"

enum { MOST_VALUES = 1024, MOST_DISJUNCTS = 4096, FREE_SIZE = 1 << 22 };

// What is known of a term.
typedef struct {
    int64_t lower, upper;
    bool has_lower, has_upper;
    int rivals; // terms that it must differ from
    int values; // the latest of its Values, plus 1
} Subject;

// The choice that a term has this value.
typedef struct {
    Expr term, value;
    int choice;
    int previous; // of the same term, plus 1
} Value;

typedef struct {
    Exprs *exprs;
    Loft loft;
    int nodes;         // that there were at the start
    int *choice_of;    // by formula, plus 1
    Subject *subjects; // by node
    VEC(Value) values;
    Table value_index;
    IntVec unequal; // terms, two by two
    IntVec disjuncts, stack;
    int64_t room; // for what is not in proportion to the facts
} Census;

static Subject *subject_of(const Census *census, Expr term) {
    return &census->subjects[expr_index(term)];
}

// Whether a formula is x = y, where y may be a numeral.
static bool is_equation(const Exprs *exprs, Expr e, Expr *x, Expr *y) {
    ExprKind kind = expr_kind(exprs, e);
    if (expr_negated(e) || (kind != EXPR_EQUAL && kind != EXPR_REAL_EQUAL))
        return false;
    *x = expr_argument(exprs, e, 0);
    *y = expr_argument(exprs, e, 1);
    return expr_kind(exprs, *x) != EXPR_SUM ||
           (expr_numerator(exprs, *y) == ZERO_EXPR && expr_is_difference(exprs, *x, x, y));
}

static void note_bound(Census *census, Expr fact) {
    Num limit = expr_value(census->exprs, expr_argument(census->exprs, fact, 1));
    Subject *subject = subject_of(census, expr_argument(census->exprs, fact, 0));
    if (!num_is_narrow(&limit))
        return;
    if (expr_negated(fact)) {
        subject->lower =
            subject->has_lower ? MAX(subject->lower, limit.small + 1) : limit.small + 1;
        subject->has_lower = true;
    } else {
        subject->upper = subject->has_upper ? MIN(subject->upper, limit.small) : limit.small;
        subject->has_upper = true;
    }
}

static void note_unequal(Census *census, Expr x, Expr y) {
    VEC_APPEND(census->unequal, ((Expr[]){x, y}), 2);
    subject_of(census, x)->rivals++;
    subject_of(census, y)->rivals++;
}

static void note_distinct(Census *census, Expr fact) {
    const Exprs *exprs = census->exprs;
    for (int i = 0; i < expr_size(exprs, fact) && (census->room -= i) > 0; i++)
        for (int j = 0; j < i; j++)
            note_unequal(census, expr_argument(exprs, fact, j), expr_argument(exprs, fact, i));
}

static void note_fact(Census *census, Expr fact) {
    ExprKind kind = expr_kind(census->exprs, fact);
    Expr x, y;
    if (kind == EXPR_AT_MOST)
        note_bound(census, fact);
    else if (kind == EXPR_DISTINCT && !expr_negated(fact))
        note_distinct(census, fact);
    else if (is_equation(census->exprs, expr_not(fact), &x, &y) &&
             !expr_is_numeral(census->exprs, y))
        note_unequal(census, x, y);
}

static uint32_t hash_value(Expr term, Expr value) {
    return hash_mix((uint32_t)term, (uint64_t)value);
}

static const Value *find_value(const Census *census, Expr term, Expr value) {
    TABLE_EACH (id, &census->value_index, hash_value(term, value))
        if (census->values.at[id].term == term && census->values.at[id].value == value)
            return &census->values.at[id];
    return NULL;
}

static void add_value(Census *census, Expr term, Expr value, int choice) {
    Subject *subject = subject_of(census, term);
    if (subject->rivals == 0)
        return;
    table_insert(&census->value_index, hash_value(term, value), census->values.size);
    VEC_PUSH(census->values, (Value){term, value, choice, subject->values});
    subject->values = census->values.size;
}

static int choice_of(Census *census, Expr formula) {
    Expr x, y;
    if (census->choice_of[formula])
        return census->choice_of[formula] - 1;
    int choice = census->loft.choice_count++;
    census->choice_of[formula] = choice + 1;
    if (is_equation(census->exprs, formula, &x, &y)) {
        add_value(census, x, y, choice);
        add_value(census, y, x, choice);
    }
    return choice;
}

// Opens nested disjunctions, as far as there is room.
static void gather(Census *census, Expr disjunction) {
    const Exprs *exprs = census->exprs;
    VEC_CLEAR(census->disjuncts);
    VEC_PUSH(census->stack, disjunction);
    for (int opened = 0; census->stack.size > 0;) {
        Expr e = VEC_POP(census->stack);
        if (e != disjunction && (!expr_is_or(exprs, e) || opened > MOST_DISJUNCTS ||
                                 (census->room -= expr_size(exprs, e)) <= 0)) {
            VEC_PUSH(census->disjuncts, e);
            continue;
        }
        opened += expr_size(exprs, e);
        for (int i = expr_size(exprs, e) - 1; i >= 0; i--)
            VEC_PUSH(census->stack, expr_not(expr_argument(exprs, e, i)));
    }
}

static void add_disjunction(Census *census, Expr fact) {
    Loft *loft = &census->loft;
    gather(census, fact);
    VEC_PUSH(loft->pigeons, (Pigeon){loft->choices.size, census->disjuncts.size});
    VEC_EACH (disjunct, census->disjuncts)
        VEC_PUSH(loft->choices, choice_of(census, *disjunct));
}

static void add_range(Census *census, Expr term) {
    Loft *loft = &census->loft;
    const Subject *subject = subject_of(census, term);
    int64_t size = subject->upper - subject->lower + 1;
    if (!subject->has_lower || !subject->has_upper || size < 1 || size > MOST_VALUES ||
        size > subject->rivals || (census->room -= size) <= 0)
        return;
    VEC_PUSH(loft->pigeons, (Pigeon){loft->choices.size, (int)size});
    for (int64_t number = subject->lower; number <= subject->upper; number++) {
        Expr value = expr_number(census->exprs, NUM(number));
        const Value *known = find_value(census, term, value);
        VEC_PUSH(loft->choices, known ? known->choice : loft->choice_count++);
        if (!known)
            add_value(census, term, value, VEC_LAST(loft->choices));
    }
}

static void exclude(Census *census, int a, int b) {
    if (a != b)
        VEC_APPEND(census->loft.exclusions, ((int[]){a, b}), 2);
}

static void exclude_by_clause(Census *census, Expr clause) {
    int a = census->choice_of[expr_argument(census->exprs, clause, 0)];
    int b = census->choice_of[expr_argument(census->exprs, clause, 1)];
    if (a && b)
        exclude(census, a - 1, b - 1);
}

static void exclude_shared_values(Census *census, Expr x, Expr y) {
    for (int id = subject_of(census, x)->values; id && --census->room > 0;
         id = census->values.at[id - 1].previous) {
        const Value *own = &census->values.at[id - 1], *other = find_value(census, y, own->value);
        if (other)
            exclude(census, own->choice, other->choice);
    }
}

static void fill_loft(Census *census, const IntVec *facts) {
    Exprs *exprs = census->exprs;
    VEC_EACH (fact, *facts)
        note_fact(census, *fact);
    VEC_EACH (fact, *facts)
        if (expr_is_or(exprs, *fact) && !exprs_halted(exprs))
            add_disjunction(census, *fact);
    for (int node = 0; node < census->nodes && census->unequal.size > 0; node++)
        add_range(census, 2 * node);
    VEC_EACH (fact, *facts)
        if (expr_is_or(exprs, *fact) && expr_size(exprs, *fact) == 2)
            exclude_by_clause(census, *fact);
    for (int i = 0; i < census->unequal.size && !exprs_halted(exprs); i += 2)
        exclude_shared_values(census, census->unequal.at[i], census->unequal.at[i + 1]);
}

int count_pigeons(Exprs *exprs, Problem *problem) {
    int nodes = exprs->nodes.size;
    Census census = {.exprs = exprs,
                     .nodes = nodes,
                     .choice_of = NEW_ARRAY(int, 2 * (size_t)nodes),
                     .subjects = NEW_ARRAY(Subject, nodes),
                     .room = FREE_SIZE + (int64_t)exprs->arguments.size};
    fill_loft(&census, &problem->facts);
    bool overfull = loft_is_overfull(&census.loft, &exprs->watch);
    if (overfull)
        VEC_PUSH(problem->facts, FALSE_EXPR);
    loft_free(&census.loft);
    free(census.choice_of);
    free(census.subjects);
    VEC_FREE(census.values);
    table_free(&census.value_index);
    VEC_FREE(census.unequal);
    VEC_FREE(census.disjuncts);
    VEC_FREE(census.stack);
    return overfull;
}
