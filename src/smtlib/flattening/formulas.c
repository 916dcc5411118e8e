// Boolean structure becomes clauses. A subformula gets a literal only if it is shared, or if
// writing it out in place would make the clauses much longer.
#include "smtlib/flattening/flattener.h"

static bool is_connective(const Exprs *exprs, Expr e) {
    ExprKind kind = expr_kind(exprs, e);
    return kind == EXPR_AND || kind == EXPR_IFF || kind == EXPR_ITE;
}

static void name_formula(Flattener *f, Expr formula) {
    Lit literal = ALWAYS;
    bool ready = formula == TRUE_EXPR ||
                 (!is_connective(f->exprs, formula) && ready_literal(f, formula, &literal));
    if (!ready)
        literal = lit_of(model_add_boolean(&f->flat.model), true);
    Image *image = image_of(f, formula);
    image->has_literal = true;
    image->literal = literal;
    image->implied = ready ? BOTH_SIGNS : 0;
}

static Lit one_way_literal(Flattener *f, Expr formula) {
    if (!image_of(f, formula)->has_literal)
        name_formula(f, expr_positive(formula));
    Image *image = image_of(f, formula);
    Lit literal = expr_negated(formula) ? lit_not(image->literal) : image->literal;
    int sign = 1 << expr_negated(formula);
    if (!(image->implied & sign))
        VEC_PUSH(f->goals, (Goal){formula, 1, {literal}});
    image->implied |= sign;
    return literal;
}

Lit flat_exact_literal(Flattener *f, Expr formula) {
    one_way_literal(f, expr_not(formula));
    return one_way_literal(f, formula);
}

Lit flat_literal(Flattener *f, Expr formula) {
    return f->options->polarity ? one_way_literal(f, formula) : flat_exact_literal(f, formula);
}

static void finish_clause(Flattener *f) {
    Lit *literals = f->clause.at, previous = NEVER;
    int size = 0;
    sort_ints(literals, f->clause.size);
    VEC_EACH (literal, f->clause) {
        if (*literal == lit_not(previous))
            return;
        if (*literal != previous)
            literals[size++] = previous = *literal;
    }
    if (size == 0)
        f->flat.infeasible = true;
    else if (size == 1)
        flat_restrict(f, lit_var(previous), !lit_negated(previous), !lit_negated(previous));
    else
        model_add_clause(&f->flat.model, literals, size);
}

void flat_clause(Flattener *f, const Lit *literals, int count) {
    VEC_CLEAR(f->clause);
    VEC_APPEND(f->clause, literals, count);
    finish_clause(f);
}

// The goal's guards imply one of the formulas.
static void write_clause(Flattener *f, const Goal *goal, const Expr *formulas, int count) {
    VEC_CLEAR(f->clause);
    for (int i = 0; i < goal->count; i++)
        VEC_PUSH(f->clause, lit_not(goal->guards[i]));
    for (int i = 0; i < count; i++)
        VEC_PUSH(f->clause, flat_literal(f, formulas[i]));
    finish_clause(f);
}

static bool is_private(Flattener *f, Expr formula) {
    const Image *image = image_of(f, formula);
    return image->uses <= 1 && !image->has_literal;
}

// Whether a formula is best written out in place, under this many guards.
static bool can_inline(Flattener *f, Expr formula, int guards) {
    if (!is_private(f, formula) || image_of(f, formula)->signs == BOTH_SIGNS)
        return false;
    if (expr_kind(f->exprs, formula) == EXPR_AT_MOST) // a conditional row
        return guards <= 1 && expr_kind(f->exprs, expr_argument(f->exprs, formula, 0)) == EXPR_SUM;
    if (expr_is_real_comparison(f->exprs, formula))
        return guards <= 1 && is_real_row(f, formula);
    return is_connective(f->exprs, formula) &&
           guards + (expr_kind(f->exprs, formula) == EXPR_ITE) <= MOST_GUARDS;
}

static void demand(Flattener *f, Goal goal, Expr formula) {
    goal.formula = formula;
    if (can_inline(f, formula, goal.count))
        VEC_PUSH(f->goals, goal);
    else
        write_clause(f, &goal, &formula, 1);
}

void flat_demand(Flattener *f, Lit guard, Expr formula) {
    demand(f, (Goal){formula, 1, {guard}}, formula);
}

// The guards imply `formula` unless `escape` holds. There is room for another guard.
static void demand_unless(Flattener *f, Goal goal, Expr escape, Expr formula) {
    Lit guard = lit_not(flat_literal(f, escape));
    if (guard != ALWAYS)
        goal.guards[goal.count++] = guard;
    if (guard != NEVER)
        demand(f, goal, formula);
}

void gather_disjuncts(Flattener *f, Expr disjunction) {
    IntVec *list = &f->disjuncts;
    VEC_CLEAR(*list);
    VEC_PUSH(*list, disjunction);
    int kept = 0;
    for (int next = 0; next < list->size; next++) {
        Expr e = list->at[next];
        if (next > 0 && !(expr_is_or(f->exprs, e) && is_private(f, e)))
            list->at[kept++] = e;
        else
            for (int i = 0; i < expr_size(f->exprs, e); i++)
                VEC_PUSH(*list, expr_not(expr_argument(f->exprs, e, i)));
    }
    list->size = kept;
}

static void pursue_disjunction(Flattener *f, Goal goal) {
    gather_disjuncts(f, goal.formula);
    const Expr *at = f->disjuncts.at;
    for (int i = 0; i < 2 && f->disjuncts.size == 2 && goal.count < MOST_GUARDS; i++) {
        if (can_inline(f, at[i], goal.count + 1)) {
            demand_unless(f, goal, at[1 - i], at[i]);
            return;
        }
    }
    write_clause(f, &goal, at, f->disjuncts.size);
}

static void pursue_conjunction(Flattener *f, Goal goal) {
    for (int i = 0; i < expr_size(f->exprs, goal.formula); i++) {
        Goal part = goal;
        part.formula = expr_argument(f->exprs, goal.formula, i);
        if (expr_is_and(f->exprs, part.formula) && is_private(f, part.formula))
            VEC_PUSH(f->goals, part);
        else
            demand(f, goal, part.formula);
    }
}

void pursue_goal(Flattener *f, Goal goal) {
    const Exprs *exprs = f->exprs;
    Expr formula = goal.formula;
    bool negated = expr_negated(formula);
    switch (expr_kind(exprs, formula)) {
    case EXPR_TRUE:
        if (negated)
            write_clause(f, &goal, NULL, 0);
        break;
    case EXPR_AND:
        (negated ? pursue_disjunction : pursue_conjunction)(f, goal);
        break;
    case EXPR_IFF: {
        Expr a = expr_argument(exprs, formula, 0);
        Expr b = expr_signed(expr_argument(exprs, formula, 1), negated);
        write_clause(f, &goal, (Expr[]){expr_not(a), b}, 2);
        write_clause(f, &goal, (Expr[]){a, expr_not(b)}, 2);
        break;
    }
    case EXPR_ITE:
        for (int i = 1; i <= 2; i++)
            demand_unless(f, goal, expr_signed(expr_argument(exprs, formula, 0), i == 1),
                          expr_signed(expr_argument(exprs, formula, i), negated));
        break;
    default:
        imply_atom(f, goal.count ? goal.guards[0] : ALWAYS, formula);
    }
}
