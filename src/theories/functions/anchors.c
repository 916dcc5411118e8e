#include "theories/functions/anchors.h"

#include "core/candidate.h"
#include "core/definitions.h"

// How little say the theory has in a variable's value.
typedef enum { FREE, BOUNDED, PINNED } Grip;

void anchors_free(Anchors *anchors) {
    VEC_FREE(anchors->chosen);
    valuation_free(&anchors->taken);
    VEC_FREE(anchors->ties);
}

static bool is_number(const Engine *engine, Var var) {
    return engine_is_integer(engine, var) || engine_is_real(engine, var);
}

static bool is_number_node(const Egraph *graph, int node) {
    return graph->nodes.at[node].used && is_number(graph->engine, node_var(node));
}

static Grip grip_of(const Engine *engine, int node) {
    Var var = node_var(node);
    if (node == ZERO_NODE || !engine->vars[var].loose || engine_is_fixed(engine, var))
        return PINNED;
    return isinf(engine_lower(engine, var)) && isinf(engine_upper(engine, var)) ? FREE : BOUNDED;
}

static void choose_anchors(Anchors *anchors, const Egraph *graph) {
    VEC_RESIZE(anchors->chosen, graph->nodes.size);
    VEC_EACH (chosen, anchors->chosen)
        *chosen = NONE;
    anchors->chosen.at[ZERO_NODE] = ZERO_NODE;
    for (int node = 1; node < graph->nodes.size; node++) {
        int *chosen = &anchors->chosen.at[graph->nodes.at[node].root];
        if (is_number_node(graph, node) &&
            (*chosen == NONE || grip_of(graph->engine, node) > grip_of(graph->engine, *chosen)))
            *chosen = node;
    }
}

static void take(Anchors *anchors, Engine *engine, Argument argument) {
    if (argument.var == NO_VAR ||
        (is_number(engine, argument.var) && grip_of(engine, node_of(argument.var)) != FREE))
        valuation_id(&anchors->taken, engine, argument);
}

static void collect_taken(Anchors *anchors, const Egraph *graph) {
    valuation_clear(&anchors->taken);
    VEC_EACH (argument, graph->arguments)
        take(anchors, graph->engine, *argument);
    VEC_EACH (pair, graph->pairs)
        if (pair->y == ZERO_NODE && graph->engine->vars[node_var(pair->x)].loose)
            take(anchors, graph->engine, (Argument){NO_VAR, pair->offset});
    for (int node = 1; node < graph->nodes.size; node++)
        if (graph->nodes.at[node].used)
            take(anchors, graph->engine, (Argument){node_var(node), 0});
}

static void invent_values(Anchors *anchors, const Egraph *graph) {
    int64_t next = 0;
    VEC_EACH (chosen, anchors->chosen) {
        if (*chosen == NONE || grip_of(graph->engine, *chosen) != FREE)
            continue;
        if (next == 0)
            collect_taken(anchors, graph);
        for (int known = anchors->taken.values.size; anchors->taken.values.size == known; next++)
            valuation_id(&anchors->taken, graph->engine, (Argument){NO_VAR, next});
        candidate_set_exact(graph->engine, node_var(*chosen), NUM(next - 1));
    }
}

// The node's value, less an offset. The caller frees it.
static Num value_less(Engine *engine, int node, int64_t offset) {
    Num value = {-offset, NULL};
    if (node != ZERO_NODE)
        num_add(&value, &value, candidate_exact(engine, node_var(node)));
    return value;
}

static void follow_anchor(Anchors *anchors, const Egraph *graph, int node) {
    Engine *engine = graph->engine;
    const ENode *nodes = graph->nodes.at;
    int anchor = anchors->chosen.at[nodes[node].root];
    int64_t offset = nodes[node].offset - nodes[anchor].offset;
    Var var = node_var(node);
    Num value = value_less(engine, anchor, -offset);
    if (engine->vars[var].loose && num_compare_double(&value, engine_lower(engine, var)) >= 0 &&
        num_compare_double(&value, engine_upper(engine, var)) <= 0)
        candidate_set_exact(engine, var, &value);
    else if (!num_equals(&value, candidate_exact(engine, var)))
        VEC_PUSH(anchors->ties, (Tie){node, anchor, offset});
    num_free(&value);
}

static bool holds(Engine *engine, const Pair *pair) {
    Num x = value_less(engine, pair->x, pair->offset), y = value_less(engine, pair->y, 0);
    bool equal = num_equals(&x, &y);
    num_free(&x);
    num_free(&y);
    return equal;
}

// Returns whether it asked for a branch.
static bool check_pair(Anchors *anchors, const Egraph *graph, const Pair *pair) {
    Engine *engine = graph->engine;
    int8_t truth = engine->truth[pair->lit];
    if (!is_number(engine, node_var(pair->x)) ||
        holds(engine, pair) == (truth ? truth > 0 : candidate_holds(engine, pair->lit)))
        return false;
    if (truth == 0) {
        coppice_branch(engine, pair->lit);
        return true;
    }
    const ENode *nodes = graph->nodes.at;
    int x = anchors->chosen.at[nodes[pair->x].root], y = anchors->chosen.at[nodes[pair->y].root];
    int64_t offset = pair->offset + (nodes[x].offset - nodes[pair->x].offset) -
                     (nodes[y].offset - nodes[pair->y].offset);
    VEC_PUSH(anchors->ties, x == ZERO_NODE ? (Tie){y, x, -offset} : (Tie){x, y, offset});
    return false;
}

static void make_tie(Engine *engine, Tie tie) {
    Var x = node_var(tie.x), y = node_var(tie.y);
    double offset = (double)tie.offset;
    View difference = engine_difference(engine, x, y);
    Lit equal = engine_find_equality_lit(engine, x, y, offset);
    if (equal == NO_LIT) {
        engine_equality_lit(engine, x, y, offset);
        return;
    }
    // The literal may be older than the difference, and know nothing of it.
    Lit above = engine_bound_lit(engine, difference, offset + 1);
    Lit below = engine_bound_lit(engine, view_negated(difference), 1 - offset);
    coppice_learn_clause(engine, 2, (Lit[]){lit_not(equal), lit_not(above)});
    coppice_learn_clause(engine, 2, (Lit[]){lit_not(equal), lit_not(below)});
    coppice_learn_clause(engine, 3, (Lit[]){equal, above, below});
}

static int compare_ties(const void *left, const void *right) {
    const Tie *a = left, *b = right;
    if (a->x != b->x)
        return ORDER(a->x, b->x);
    return a->y != b->y ? ORDER(a->y, b->y) : ORDER(a->offset, b->offset);
}

int anchors_judge(Anchors *anchors, const Egraph *graph) {
    VEC_CLEAR(anchors->ties);
    choose_anchors(anchors, graph);
    invent_values(anchors, graph);
    for (int node = 1; node < graph->nodes.size; node++)
        if (is_number_node(graph, node))
            follow_anchor(anchors, graph, node);
    int objections = 0;
    if (!anchors->ties.size)
        VEC_EACH (pair, graph->pairs)
            objections += check_pair(anchors, graph, pair);
    graph->engine->work += graph->nodes.size / 2 + 2 * (int64_t)graph->pairs.size;

    VEC_SORT(anchors->ties, compare_ties);
    VEC_EACH (tie, anchors->ties)
        if (tie == anchors->ties.at || compare_ties(tie, tie - 1) != 0)
            make_tie(graph->engine, *tie);
    return objections + anchors->ties.size;
}
