#include "smtlib/simplifying/symmetry.h"

#include "smtlib/terms/logic.h"
#include "smtlib/terms/rewrite.h"

enum { MOST_CONSTANTS = 64, MOST_SETS = 8, MOST_TERMS = 256, FLATTENING_EFFORT = 32 };

// A fact that confines a term to some constants.
typedef struct {
    Expr term;
    int start, size; // of the constants, rising
    bool done;
} Domain;

typedef struct {
    Exprs *exprs;
    Problem *problem;
    Expr formula; // all facts, with no conjunction directly inside another
    VEC(Domain) domains;
    IntVec constants;
} Symmetry;

typedef struct {
    Exprs *exprs;
    IntVec order;
    Expr *images; // by position in `order`
    int *seen;    // likewise: the last conjunction that took this one in, plus 1
    IntVec stack, parts;
    int64_t effort;
} Merger;

static int position_of(const Exprs *exprs, Expr e) {
    return expr_node(exprs, e)->note;
}

static Expr image_of(const Merger *merger, Expr e) {
    return expr_signed(merger->images[position_of(merger->exprs, e)], expr_negated(e));
}

static Expr merged(Merger *merger, int position) {
    Exprs *exprs = merger->exprs;
    Expr whole = merger->order.at[position];
    bool conjunction = expr_is_and(exprs, whole);
    VEC_CLEAR(merger->parts);
    VEC_PUSH(merger->stack, whole);
    while (merger->stack.size > 0) {
        Expr e = VEC_POP(merger->stack);
        merger->effort -= expr_size(exprs, e);
        for (int i = 0; i < expr_size(exprs, e); i++) {
            Expr part = expr_argument(exprs, e, i);
            int *seen = &merger->seen[position_of(exprs, part)];
            if (!conjunction || !expr_is_and(exprs, part)) {
                VEC_PUSH(merger->parts, image_of(merger, part));
            } else if (*seen != position + 1) {
                *seen = position + 1;
                VEC_PUSH(merger->stack, part);
            }
        }
    }
    if (conjunction)
        return expr_and(exprs, merger->parts.at, merger->parts.size);
    return merger->parts.size ? expr_rebuild(exprs, whole, merger->parts.at) : whole;
}

// Merges nested conjunctions, whose nesting would hide symmetries. NO_EXPR if that takes too long.
static Expr merge_conjunctions(Exprs *exprs, Expr root) {
    Merger merger = {.exprs = exprs};
    exprs_begin_pass(exprs);
    exprs_postorder(exprs, root, &merger.order);
    int count = merger.order.size;
    merger.images = NEW_ARRAY(Expr, count);
    merger.seen = NEW_ARRAY(int, count);
    bool *needed = NEW_ARRAY(bool, count);
    needed[count - 1] = true;
    VEC_EACH (e, merger.order)
        for (int i = 0; i < expr_size(exprs, *e); i++) {
            Expr part = expr_argument(exprs, *e, i);
            needed[position_of(exprs, part)] |=
                !expr_is_and(exprs, *e) || !expr_is_and(exprs, part);
            merger.effort += FLATTENING_EFFORT;
        }
    for (int position = 0; position < count && merger.effort >= 0; position++)
        if (needed[position])
            merger.images[position] = merged(&merger, position);
    Expr result = merger.effort >= 0 ? image_of(&merger, root) : NO_EXPR;
    free(needed);
    free(merger.images);
    free(merger.seen);
    VEC_FREE(merger.order);
    VEC_FREE(merger.stack);
    VEC_FREE(merger.parts);
    return result;
}

// The i-th disjunct, if it is an equality between terms that are not numbers; else NO_EXPR.
static Expr equality_in(const Exprs *exprs, Expr disjunction, int i) {
    Expr e = expr_not(expr_argument(exprs, disjunction, i));
    bool fits = !expr_negated(e) && expr_kind(exprs, e) == EXPR_EQUAL &&
                expr_sort(exprs, expr_argument(exprs, e, 0)) != INT_SORT;
    return fits ? e : NO_EXPR;
}

static Expr other_side(const Exprs *exprs, Expr equality, Expr term) {
    if (equality == NO_EXPR)
        return NO_EXPR;
    Expr a = expr_argument(exprs, equality, 0), b = expr_argument(exprs, equality, 1);
    return a == term ? b : b == term ? a : NO_EXPR;
}

static void add_domain(Symmetry *symmetry, Expr fact, Expr term) {
    const Exprs *exprs = symmetry->exprs;
    Domain domain = {term, symmetry->constants.size, expr_size(exprs, fact), false};
    for (int i = 0; i < domain.size; i++) {
        Expr constant = other_side(exprs, equality_in(exprs, fact, i), term);
        if (constant == NO_EXPR || !expr_is_constant(exprs, constant)) {
            symmetry->constants.size = domain.start;
            return;
        }
        VEC_PUSH(symmetry->constants, constant);
    }
    sort_ints(symmetry->constants.at + domain.start, domain.size);
    VEC_PUSH(symmetry->domains, domain);
}

static void find_domains(Symmetry *symmetry) {
    const Exprs *exprs = symmetry->exprs;
    for (int i = 0; i < expr_size(exprs, symmetry->formula); i++) {
        Expr fact = expr_argument(exprs, symmetry->formula, i);
        if (!expr_is_or(exprs, fact) || expr_size(exprs, fact) > MOST_CONSTANTS)
            continue;
        Expr first = equality_in(exprs, fact, 0);
        for (int side = 0; first != NO_EXPR && side < 2; side++)
            add_domain(symmetry, fact, expr_argument(exprs, first, side));
    }
}

// Whether the problem stays the same when the first `count` constants move round by one.
static bool survives_rotation(Symmetry *symmetry, const Expr *constants, int count) {
    Exprs *exprs = symmetry->exprs;
    int size = exprs->nodes.size;
    Expr objective = symmetry->problem->objective;
    Rewriter rewriter = {.exprs = exprs};
    exprs_begin_pass(exprs);
    for (int i = 0; i < count; i++)
        expr_set_note(exprs, constants[i], constants[(i + 1) % count]);
    bool same = rewrite(&rewriter, symmetry->formula) == symmetry->formula &&
                rewrite(&rewriter, objective) == objective;
    rewriter_free(&rewriter);
    exprs_truncate(exprs, size);
    return same;
}

// For each term, a bit for each of the constants in it. The caller frees the result.
static uint64_t *constants_in(Exprs *exprs, const IntVec *terms, const Expr *constants, int count) {
    IntVec order = {0};
    exprs_begin_pass(exprs);
    for (int i = 0; i < count; i++)
        exprs_postorder(exprs, constants[i], &order);
    VEC_EACH (term, *terms)
        exprs_postorder(exprs, *term, &order);
    uint64_t *below = NEW_ARRAY(uint64_t, order.size), *masks = NEW_ARRAY(uint64_t, terms->size);
    for (int position = 0; position < order.size; position++) {
        below[position] = position < count ? UINT64_C(1) << position : 0;
        for (int i = 0; i < expr_size(exprs, order.at[position]); i++)
            below[position] |=
                below[position_of(exprs, expr_argument(exprs, order.at[position], i))];
    }
    for (int i = 0; i < terms->size; i++)
        masks[i] = below[position_of(exprs, terms->at[i])];
    free(below);
    VEC_FREE(order);
    return masks;
}

// The term that uses up the fewest unused constants, or -1.
static int thriftiest(const IntVec *terms, const uint64_t *masks, uint64_t used) {
    int best = -1;
    for (int i = 0; i < terms->size; i++)
        if (terms->at[i] != NO_EXPR && (best < 0 || __builtin_popcountll(masks[i] & ~used) <
                                                        __builtin_popcountll(masks[best] & ~used)))
            best = i;
    return best;
}

static void add_fact(Symmetry *symmetry, Expr fact) {
    VEC_PUSH(symmetry->problem->facts, fact);
    symmetry->formula = expr_both(symmetry->exprs, symmetry->formula, fact);
}

static void confine(Symmetry *symmetry, Expr term, const Expr *constants, uint64_t used) {
    Expr choices[MOST_CONSTANTS];
    int count = 0;
    for (; used; used &= used - 1)
        choices[count++] = expr_equal(symmetry->exprs, term, constants[__builtin_ctzll(used)]);
    add_fact(symmetry, expr_or(symmetry->exprs, choices, count));
}

static void confine_terms(Symmetry *symmetry, IntVec *terms, const Expr *constants, int count) {
    uint64_t *masks = constants_in(symmetry->exprs, terms, constants, count), used = 0;
    for (int next; (next = thriftiest(terms, masks, used)) >= 0; terms->at[next] = NO_EXPR) {
        used |= masks[next];
        if (__builtin_popcountll(used) + 1 >= count)
            break;
        used |= used + 1; // the first unused one
        confine(symmetry, terms->at[next], constants, used);
    }
    free(masks);
}

// The term whose new constants come earliest, or -1.
static int innermost(const IntVec *terms, const uint64_t *masks, uint64_t named) {
    int best = -1;
    for (int i = 0; i < terms->size; i++)
        if (terms->at[i] != NO_EXPR && (best < 0 || (masks[i] & ~named) < (masks[best] & ~named)))
            best = i;
    return best;
}

// Of the constants that no term so far names, a term may equal one only if an earlier term equals
// the one before it. `taken` says that, for each constant.
static void take_in_order(Symmetry *symmetry, Expr term, const Expr *constants, int count,
                          uint64_t named, Expr *taken) {
    Exprs *exprs = symmetry->exprs;
    Expr allowed = TRUE_EXPR;
    for (int i = 0; i < count; i++) {
        if (named >> i & 1)
            continue;
        Expr equal = expr_equal(exprs, term, constants[i]), before = taken[i];
        if (allowed != TRUE_EXPR)
            add_fact(symmetry, expr_either(exprs, expr_not(equal), allowed));
        if (allowed != FALSE_EXPR)
            taken[i] = expr_either(exprs, before, equal);
        allowed = before;
    }
}

static void order_values(Symmetry *symmetry, IntVec *terms, const Expr *constants, int count) {
    uint64_t *masks = constants_in(symmetry->exprs, terms, constants, count), named = 0;
    Expr taken[MOST_CONSTANTS];
    for (int i = 0; i < count; i++)
        taken[i] = FALSE_EXPR;
    for (int next, done = 0; done < MOST_TERMS && (next = innermost(terms, masks, named)) >= 0;
         done++) {
        named |= masks[next];
        if (__builtin_popcountll(named) + 1 >= count)
            break;
        take_in_order(symmetry, terms->at[next], constants, count, named, taken);
        terms->at[next] = NO_EXPR;
    }
    free(masks);
}

// By symmetry, one pair stands for all.
static bool are_distinct(const Symmetry *symmetry, const Expr *constants) {
    Expr unequal = expr_not(expr_equal(symmetry->exprs, constants[0], constants[1]));
    VEC_EACH (fact, symmetry->problem->facts)
        if (*fact == unequal)
            return true;
    return false;
}

static void try_constants(Symmetry *symmetry, const Expr *constants, int count) {
    IntVec terms = {0};
    VEC_EACH (domain, symmetry->domains)
        if (domain->size == count && memcmp(symmetry->constants.at + domain->start, constants,
                                            (size_t)count * sizeof(Expr)) == 0) {
            domain->done = true;
            VEC_PUSH(terms, domain->term);
        }
    // These two permutations generate all the others.
    if (survives_rotation(symmetry, constants, 2) && survives_rotation(symmetry, constants, count))
        (are_distinct(symmetry, constants) ? order_values : confine_terms)(symmetry, &terms,
                                                                           constants, count);
    VEC_FREE(terms);
}

static bool may_have_domains(const Exprs *exprs, const Problem *problem) {
    VEC_EACH (fact, problem->facts)
        for (int i = 0; expr_is_or(exprs, *fact) && i < expr_size(exprs, *fact); i++)
            if (equality_in(exprs, *fact, i) != NO_EXPR)
                return true;
    return false;
}

int order_constants(Exprs *exprs, Problem *problem) {
    if (!may_have_domains(exprs, problem))
        return 0;
    int facts = problem->facts.size, sets = 0;
    Symmetry symmetry = {.exprs = exprs, .problem = problem};
    symmetry.formula = merge_conjunctions(exprs, expr_and(exprs, problem->facts.at, facts));
    if (symmetry.formula != NO_EXPR && expr_is_and(exprs, symmetry.formula))
        find_domains(&symmetry);
    VEC_EACH (domain, symmetry.domains)
        if (!domain->done && sets++ < MOST_SETS)
            try_constants(&symmetry, symmetry.constants.at + domain->start, domain->size);
    VEC_FREE(symmetry.domains);
    VEC_FREE(symmetry.constants);
    return problem->facts.size - facts;
}
