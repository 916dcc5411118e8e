// From bounds of the simplex to facts of the engine.
#include "theories/arithmetic/state.h"

enum { LONGEST_KEPT = 20 };

// A real column's earlier bounds are in the simplex alone.
static double because_real(Arithmetic *arithmetic, int column, Side side, double price,
                           double excess) {
    const Simplex *simplex = arithmetic->simplex;
    const Bound *bound = &simplex_column(simplex, column)->bounds[side];
    while (bound->reason != NO_REASON && num_is_narrow(&bound->value)) {
        const Bound *old = &simplex->changes.at[bound->previous].old;
        double cost = price * fabs(old->rough - bound->rough);
        if (!num_is_narrow(&old->value) || !(cost < excess))
            break;
        excess -= cost;
        bound = old;
    }
    View view = bound->reason / 2;
    if (bound->reason == reason_of_condition(view))
        engine_because_lit(arithmetic->engine, view);
    else if (bound->reason != NO_REASON)
        engine_because(arithmetic->engine, view, bound->slope != 0);
    return excess;
}

// The excess pays for weaker bounds, which were set earlier. Gives what is left of it.
static double because_weakened(Arithmetic *arithmetic, int column, Side side, double price,
                               double excess) {
    Engine *engine = arithmetic->engine;
    const Bound *bound = &simplex_column(arithmetic->simplex, column)->bounds[side];
    if (bound->reason == NO_REASON)
        return excess;
    if (simplex_column(arithmetic->simplex, column)->real)
        return because_real(arithmetic, column, side, price, excess);
    View view = bound->reason / 2;
    if (bound->reason == reason_of_condition(view)) {
        engine_because_lit(engine, view);
        return excess;
    }
    double value = -side_sign(side) * bound->rough;
    for (Fact fact = engine_fact_of(engine, view, value); fact != NO_FACT;) {
        const TrailEntry *entry = &engine->trail.at[fact];
        double cost = price * (value - entry->old);
        if (entry->level == 0 || !(cost < excess))
            break;
        excess -= cost;
        value = entry->old;
        fact = entry->previous;
    }
    engine_because(engine, view, value);
    return excess;
}

void arithmetic_because(Arithmetic *arithmetic, int column, Side side) {
    because_weakened(arithmetic, column, side, 1, 0);
}

// Fails the engine with the gathered facts as a clause, if they are a few literals. Analysis learns
// only a consequence of it, and the simplex would have to find it again.
static bool fail_with_clause(Engine *engine) {
    Lit clause[LONGEST_KEPT];
    int size = engine->because.size;
    if (size < 2 || size > LONGEST_KEPT)
        return false;
    for (int i = 0; i < size; i++) {
        View view = engine->trail.at[engine->because.at[i]].view;
        if (!engine->vars[view_var(view)].boolean)
            return false;
        clause[i] = lit_not(view);
    }
    VEC_CLEAR(engine->because);
    engine_add_clause(engine, clause, size, FROM_LEARNING);
    return true;
}

void arithmetic_fail(Arithmetic *arithmetic) {
    const Simplex *simplex = arithmetic->simplex;
    double excess = fmin(num_to_double(&simplex->excess), NARROW_MAX);
    VEC_EACH (term, simplex->conflict)
        excess = because_weakened(arithmetic, term->var, side_through(UPPER, &term->coef),
                                  fabs(num_to_double(&term->coef)), excess);
    if (!simplex->has_reals || !fail_with_clause(arithmetic->engine))
        engine_fail(arithmetic->engine);
}

int arithmetic_name_bound(const Arithmetic *arithmetic, int column, Side side) {
    bool lasting = simplex_column(arithmetic->simplex, column)->bounds[side].reason == NO_REASON;
    return lasting ? NO_REASON : 2 * column + (int)side;
}

void arithmetic_because_named(Arithmetic *arithmetic, const Unions *unions, int reason) {
    IntVec names = {0};
    reasons_list(unions, reason, &names);
    VEC_EACH (name, names)
        arithmetic_because(arithmetic, *name / 2, *name % 2 ? UPPER : LOWER);
    arithmetic->engine->work += 4 + names.size + unions->size / 32;
    VEC_FREE(names);
}
