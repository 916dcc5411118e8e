// A real constant is *local* to a disjunction among the facts if no other fact has it, bounds
// aside. Then each case of that disjunction can do without it. Farkas's lemma gives such facts,
// with multipliers of their own: without those the simplex has far fewer dimensions, and what it
// learns of one fact's atoms holds for the others that now share them.
#include "smtlib/simplifying/conjunction.h"
#include "smtlib/simplifying/simplify.h"
#include "smtlib/terms/logic.h"

enum { FREE_EFFORT = 1 << 18, EFFORT_PER_ARGUMENT = 256, MOST_SPLIT = 4, MOST_GROWTH = 2 };
enum { SHARED = -1 };

typedef struct {
    int owner;      // the one fact that has it, plus 1; or SHARED
    int bounds;     // of a constant: the last fact that bounds it, plus 1
    int locals;     // of a fact: its first local; of a local: the next one; or 0
    bool has_local; // at any depth
    bool hidden;    // it is in a term that elimination does not look into
    bool gone;
    bool summed; // else it only selects a case, and costs the simplex nothing
} Place;

typedef struct {
    Exprs *exprs;
    Problem *problem;
    Place *places;    // by node, for those that existed at the start
    int *other_bound; // by fact: the one before it on the same constant, plus 1
    int64_t effort;
    // The disjunction at hand.
    VEC(Conjunction) cases;
    IntVec locals, gone;
    IntVec values; // of each constant that is gone, by case
    IntVec stack, disjuncts, conjuncts;
} Projector;

static Place *place_of(const Projector *projector, Expr e) {
    return &projector->places[expr_index(e)];
}

static void claim(Place *place, int owner) {
    place->owner = place->owner == 0 || place->owner == owner ? owner : SHARED;
}

static void claim_fact(Projector *projector, int index) {
    const Exprs *exprs = projector->exprs;
    Expr fact = projector->problem->facts.at[index];
    if (is_linear_atom(exprs, fact) && expr_is_constant(exprs, expr_argument(exprs, fact, 0))) {
        Place *constant = place_of(projector, expr_argument(exprs, fact, 0));
        projector->other_bound[index] = constant->bounds;
        constant->bounds = index + 1;
        return;
    }
    // A foreign call has no default value, so it must stay in the problem.
    bool fits = expr_is_or(exprs, fact) && !(expr_node(exprs, fact)->flags & HAS_FOREIGN);
    claim(place_of(projector, fact), fits ? index + 1 : SHARED);
}

static void find_locals(Projector *projector) {
    const Exprs *exprs = projector->exprs;
    const IntVec *facts = &projector->problem->facts;
    claim(place_of(projector, projector->problem->objective), SHARED);
    for (int i = 0; i < facts->size; i++)
        claim_fact(projector, i);
    for (Expr e = 2 * (exprs->nodes.size - 1); e > 0; e -= 2)
        for (int i = 0; place_of(projector, e)->owner && i < expr_size(exprs, e); i++) {
            Place *argument = place_of(projector, expr_argument(exprs, e, i));
            claim(argument, place_of(projector, e)->owner);
            argument->summed |= expr_kind(exprs, e) == EXPR_SUM;
        }
    for (Expr e = 0; e < 2 * exprs->nodes.size; e += 2) {
        Place *place = place_of(projector, e);
        if (place->owner <= 0)
            continue;
        for (int i = 0; i < expr_size(exprs, e); i++)
            place->has_local |= place_of(projector, expr_argument(exprs, e, i))->has_local;
        if (!expr_is_constant(exprs, e) || !expr_is_real(exprs, e) || !place->summed)
            continue;
        Place *fact = place_of(projector, facts->at[place->owner - 1]);
        place->has_local = true;
        place->locals = fact->locals;
        fact->locals = e;
    }
}

// Lists the conjuncts of a formula, or its disjuncts. Only what has a local is taken apart.
static void take_apart(Projector *projector, Expr formula, bool disjuncts, IntVec *list) {
    const Exprs *exprs = projector->exprs;
    VEC_CLEAR(*list);
    VEC_PUSH(projector->stack, formula);
    while (projector->stack.size > 0) {
        Expr e = VEC_POP(projector->stack);
        if (!expr_is_and(exprs, expr_signed(e, disjuncts)) || !place_of(projector, e)->has_local ||
            (projector->effort -= expr_size(exprs, e)) < 0) {
            VEC_PUSH(*list, e);
            continue;
        }
        for (int i = expr_size(exprs, e) - 1; i >= 0; i--)
            VEC_PUSH(projector->stack, expr_signed(expr_argument(exprs, e, i), disjuncts));
    }
}

static void hide(Projector *projector, Expr term) {
    const Exprs *exprs = projector->exprs;
    VEC_PUSH(projector->stack, term);
    while (projector->stack.size > 0) {
        Expr e = VEC_POP(projector->stack);
        Place *place = place_of(projector, e);
        if (!place->has_local || place->hidden)
            continue;
        place->hidden = true;
        for (int i = 0; i < expr_size(exprs, e); i++)
            VEC_PUSH(projector->stack, expr_argument(exprs, e, i));
    }
}

static void add_part(Projector *projector, Expr part) {
    const Exprs *exprs = projector->exprs;
    Expr side = is_linear_atom(exprs, part) ? expr_argument(exprs, part, 0) : part;
    bool sum = expr_kind(exprs, side) == EXPR_SUM;
    for (int i = 0; i < (sum ? sum_length(exprs, side) : 1); i++) {
        Expr term = sum ? sum_monomial(exprs, side, i).expr : side;
        if (!expr_is_constant(exprs, term))
            hide(projector, term);
    }
    projector->effort -= 1 + VEC_LAST(projector->cases).parts.size;
    conjunction_add(exprs, &VEC_LAST(projector->cases), part);
}

// Whether a conjunct is a short choice among atoms, each of which can have a case of its own.
static bool can_split(const Projector *projector, Expr e) {
    const Exprs *exprs = projector->exprs;
    bool fits = expr_is_or(exprs, e) && expr_size(exprs, e) <= MOST_SPLIT &&
                place_of(projector, e)->has_local;
    for (int i = 0; fits && i < expr_size(exprs, e); i++)
        fits = is_linear_atom(exprs, expr_not(expr_argument(exprs, e, i)));
    return fits;
}

static void add_bounds(Projector *projector) {
    VEC_EACH (local, projector->locals)
        for (int next = place_of(projector, *local)->bounds; next && projector->effort >= 0;
             next = projector->other_bound[next - 1])
            add_part(projector, projector->problem->facts.at[next - 1]);
    projector->effort -= projector->locals.size;
}

static void add_cases(Projector *projector, Expr disjunct) {
    const Exprs *exprs = projector->exprs;
    take_apart(projector, disjunct, false, &projector->conjuncts);
    Expr split = NO_EXPR;
    VEC_EACH (conjunct, projector->conjuncts)
        split = can_split(projector, *conjunct) ? *conjunct : split;
    for (int i = 0; i < (split == NO_EXPR ? 1 : expr_size(exprs, split)); i++) {
        VEC_PUSH(projector->cases, (Conjunction){0});
        add_bounds(projector);
        VEC_EACH (conjunct, projector->conjuncts)
            if (projector->effort >= 0)
                add_part(projector,
                         *conjunct == split ? expr_not(expr_argument(exprs, split, i)) : *conjunct);
    }
}

static bool can_go(Projector *projector, Expr local, int most_growth) {
    const Place *place = place_of(projector, local);
    if (place->hidden || place->gone || projector->effort < 0 || exprs_halted(projector->exprs))
        return false;
    VEC_EACH (each, projector->cases) {
        projector->effort -= 1 + each->parts.size;
        if (conjunction_growth(projector->exprs, each, local) > most_growth)
            return false;
    }
    return true;
}

// Returns whether any constant went.
static bool eliminate_locals(Projector *projector, int most_growth) {
    int before = projector->gone.size;
    VEC_EACH (local, projector->locals) {
        if (!can_go(projector, *local, most_growth))
            continue;
        place_of(projector, *local)->gone = true;
        VEC_PUSH(projector->gone, *local);
        VEC_EACH (each, projector->cases)
            VEC_PUSH(projector->values, conjunction_eliminate(projector->exprs, each, *local));
    }
    return projector->gone.size > before;
}

// Each constant takes its value from the last case that holds.
static Expr conclude(Projector *projector) {
    Exprs *exprs = projector->exprs;
    IntVec *formulas = &projector->disjuncts;
    VEC_CLEAR(*formulas);
    VEC_EACH (each, projector->cases)
        VEC_PUSH(*formulas,
                 each->refuted ? FALSE_EXPR : expr_and(exprs, each->parts.at, each->parts.size));
    const Expr *values = projector->values.at;
    VEC_EACH (constant, projector->gone) {
        Expr value = *values;
        VEC_EACH (formula, *formulas)
            value = expr_ite(exprs, *formula, *values++, value);
        VEC_PUSH(projector->problem->eliminated, (Elimination){*constant, value});
        for (int next = place_of(projector, *constant)->bounds; next;
             next = projector->other_bound[next - 1])
            projector->problem->facts.at[next - 1] = TRUE_EXPR;
    }
    return expr_or(exprs, formulas->at, formulas->size);
}

static Expr project(Projector *projector, Expr fact) {
    VEC_CLEAR(projector->locals);
    VEC_CLEAR(projector->gone);
    VEC_CLEAR(projector->values);
    for (Expr e = place_of(projector, fact)->locals; e; e = place_of(projector, e)->locals)
        VEC_PUSH(projector->locals, e);
    take_apart(projector, fact, true, &projector->disjuncts);
    VEC_EACH (disjunct, projector->disjuncts)
        if (projector->effort >= 0) // else the cases are not all there, and no constant can go
            add_cases(projector, *disjunct);
    for (int growth = BY_EQUATION; growth <= MOST_GROWTH;)
        growth = eliminate_locals(projector, growth) ? BY_EQUATION : growth + 1;
    if (projector->gone.size > 0)
        fact = conclude(projector);
    VEC_EACH (each, projector->cases)
        VEC_FREE(each->parts);
    VEC_CLEAR(projector->cases);
    return fact;
}

int project_reals(Exprs *exprs, Problem *problem) {
    if (!problem_has(exprs, problem, HAS_REAL))
        return 0;
    Projector projector = {
        exprs, problem, NEW_ARRAY(Place, exprs->nodes.size), NEW_ARRAY(int, problem->facts.size),
        .effort = FREE_EFFORT + EFFORT_PER_ARGUMENT * (int64_t)exprs->arguments.size};
    find_locals(&projector);
    int before = problem->eliminated.size;
    VEC_EACH (fact, problem->facts)
        if (expr_is_or(exprs, *fact) && place_of(&projector, *fact)->locals)
            *fact = project(&projector, *fact);
    free(projector.places);
    free(projector.other_bound);
    VEC_FREE(projector.cases);
    VEC_FREE(projector.locals);
    VEC_FREE(projector.gone);
    VEC_FREE(projector.values);
    VEC_FREE(projector.stack);
    VEC_FREE(projector.disjuncts);
    VEC_FREE(projector.conjuncts);
    return problem->eliminated.size - before;
}
