#include "core/variables.h"

#include "core/clauses.h"
#include "core/order.h"
#include "core/rows.h"

void engine_reserve_variables(Engine *engine, int capacity) {
    engine->var_capacity = capacity;
    RESIZE_ARRAY(engine->vars, capacity);
    RESIZE_ARRAY(engine->lower, 2LL * capacity);
    RESIZE_ARRAY(engine->root_lower, 2LL * capacity);
    RESIZE_ARRAY(engine->truth, 2LL * capacity);
    RESIZE_ARRAY(engine->latest, 2LL * capacity);
    RESIZE_ARRAY(engine->links, 2LL * capacity);
}

static void init_view(Engine *engine, View view, double lower) {
    engine->lower[view] = engine->root_lower[view] = lower;
    engine->truth[view] = 0;
    engine->latest[view] = NO_FACT;
    engine->links[view] = (ViewLinks){0};
}

Var engine_new_quantity(Engine *engine, VarKind kind, double lower, double upper) {
    if (engine->var_count == engine->var_capacity)
        engine_reserve_variables(engine, engine->var_capacity + engine->var_capacity / 2 + 16);
    Var var = engine->var_count++;
    engine->vars[var] = (VarInfo){.kind = kind};
    engine->has_reals |= engine_is_real(engine, var);
    init_view(engine, view_of(var), lower);
    init_view(engine, view_of(var) + 1, -upper);
    VEC_RESIZE(engine->clauses->watches, 2 * engine->var_count);
    rows_add_variable(engine);
    return var;
}

Var engine_new_variable(Engine *engine, VarKind kind, double lower, double upper) {
    if (kind == VAR_INTEGER) {
        lower = ceil(lower - engine->tolerance);
        upper = floor(upper + engine->tolerance);
    }
    if (kind != VAR_ABSTRACT && lower > upper + engine->tolerance)
        engine_add_clause(engine, NULL, 0, FROM_MODEL);
    if (kind != VAR_INTEGER || lower < 0 || upper > 1)
        return engine_new_quantity(engine, kind, MIN(lower, upper), upper);
    Var var = engine_new_quantity(engine, kind, 0, 1);
    engine->vars[var].boolean = true;
    order_add(engine, var);
    if (lower == upper) // on the trail, so that clauses and demands hear of it
        engine_add_clause(engine, (Lit[]){lit_of(var, lower > 0)}, 1, FROM_MODEL);
    return var;
}
