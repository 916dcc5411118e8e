#include "theories/functions/collisions.h"

#include "core/candidate.h"

// A lemma becomes a row only if its big-M is at most this.
#define MAX_BIG_M 1e6

void collisions_free(Collisions *collisions) {
    valuation_free(&collisions->valuation);
    VEC_FREE(collisions->values);
    table_free(&collisions->calls);
    VEC_FREE(collisions->found);
    table_free(&collisions->linked);
    drafts_free(&collisions->drafts);
}

static void label_classes(const Egraph *graph) {
    Engine *engine = graph->engine;
    for (Var var = 0; var < engine->var_count; var++)
        if (engine->vars[var].kind == VAR_ABSTRACT)
            candidate_set(engine, var, node_var(graph->nodes.at[node_of(var)].root));
}

// Files the call under its arguments' values, or returns the call that is there.
static int tabulate(Collisions *collisions, const Egraph *graph, int id) {
    const Call *call = &graph->calls.at[id];
    int *values = collisions->values.at + call->start;
    uint32_t hash = (uint32_t)call->symbol;
    for (int i = 0; i < call->size; i++) {
        values[i] =
            valuation_id(&collisions->valuation, graph->engine, call_arguments(graph, id)[i]);
        hash = hash_mix(hash, (uint64_t)values[i]);
    }
    TABLE_EACH (other, &collisions->calls, hash) {
        const Call *first = &graph->calls.at[other];
        if (first->symbol == call->symbol && first->size == call->size &&
            memcmp(values, collisions->values.at + first->start,
                   (size_t)call->size * sizeof *values) == 0)
            return other;
    }
    table_insert(&collisions->calls, hash, id);
    return NONE;
}

static void examine(Collisions *collisions, const Egraph *graph, int call) {
    int other = tabulate(collisions, graph, call);
    if (other == NONE)
        return;
    Argument result = graph->calls.at[call].result, expected = graph->calls.at[other].result;
    if (valuation_id(&collisions->valuation, graph->engine, result) ==
        valuation_id(&collisions->valuation, graph->engine, expected))
        return;
    for (int i = 0; i < graph->calls.at[call].size; i++)
        draft_if_equal(&collisions->drafts, call_arguments(graph, call)[i],
                       call_arguments(graph, other)[i]);
    draft_then_equal(&collisions->drafts, result, expected);
    VEC_PUSH(collisions->found, call);
    VEC_PUSH(collisions->found, other);
}

static bool has_constant_arguments(const Egraph *graph, int call) {
    for (int i = 0; i < graph->calls.at[call].size; i++)
        if (call_arguments(graph, call)[i].var != NO_VAR)
            return false;
    return true;
}

// The lemma as a row for the LP: result(a) - result(b) <= M * (the number of unequal arguments).
static void learn_row(const Egraph *graph, int a, int b) {
    Engine *engine = graph->engine;
    Argument high = graph->calls.at[a].result, low = graph->calls.at[b].result;
    if (high.var == NO_VAR || low.var == NO_VAR || !engine_is_integer(engine, high.var))
        return;
    int64_t bound = low.offset - high.offset;
    double big_m =
        engine_root_upper(engine, high.var) - engine_root_lower(engine, low.var) - (double)bound;
    if (big_m <= 0 || big_m > MAX_BIG_M)
        return;
    IntVec vars = {0};
    VEC(int64_t) coefs = {0};
    VEC_APPEND(vars, ((Var[]){high.var, low.var}), 2);
    VEC_APPEND(coefs, ((int64_t[]){1, -1}), 2);
    for (int i = 0; i < graph->calls.at[a].size; i++) {
        Lit equal = equality_of(engine, call_arguments(graph, a)[i], call_arguments(graph, b)[i]);
        if (equal == engine->true_lit)
            continue;
        VEC_PUSH(vars, lit_var(equal));
        VEC_PUSH(coefs, (int64_t)(lit_negated(equal) ? -big_m : big_m));
        bound += lit_negated(equal) ? 0 : (int64_t)big_m;
    }
    coppice_learn_row(engine, vars.size, vars.at, coefs.at, -COPPICE_INFINITY, bound);
    VEC_FREE(vars);
    VEC_FREE(coefs);
}

static void learn_rows(Collisions *collisions, const Egraph *graph, int a, int b) {
    uint32_t hash = hash_mix((uint32_t)MIN(a, b), (uint64_t)MAX(a, b)), cursor = hash;
    if (table_next(&collisions->linked, hash, &cursor) >= 0)
        return;
    table_insert(&collisions->linked, hash, 0);
    learn_row(graph, a, b);
    learn_row(graph, b, a);
}

int collisions_judge(Collisions *collisions, const Egraph *graph) {
    Engine *engine = graph->engine;
    label_classes(graph);
    valuation_clear(&collisions->valuation);
    table_clear(&collisions->calls);
    VEC_CLEAR(collisions->found);
    VEC_RESIZE(collisions->values, graph->arguments.size + 1);
    // A lemma against a call with constant arguments needs no difference, so those are filed first.
    for (int constants = 1; constants >= 0; constants--)
        for (int call = 0; call < graph->calls.size; call++)
            if (has_constant_arguments(graph, call) == constants)
                examine(collisions, graph, call);

    drafts_learn(&collisions->drafts, engine);
    const IntVec *found = &collisions->found;
    if (found->size && engine->options->congruence_rows && model_has_objective(engine->model))
        for (int i = 0; i < found->size; i += 2)
            learn_rows(collisions, graph, found->at[i], found->at[i + 1]);
    return found->size / 2;
}
