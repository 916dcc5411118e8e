// The e-graph's calls: equal arguments give equal results.
#include "theories/functions/egraph.h"

int egraph_add_call(Egraph *graph, int symbol, Argument result, const Argument *arguments,
                    int size) {
    int call = graph->calls.size;
    egraph_grow(graph);
    VEC_PUSH(graph->calls, (Call){symbol, graph->arguments.size, size, result, false});
    VEC_APPEND(graph->arguments, arguments, size);
    VEC_PUSH(graph->unfiled_calls, call);
    graph->nodes.at[node_of(result.var)].used = true;
    for (int i = 0; i < size; i++) {
        Var var = arguments[i].var;
        if (var == NO_VAR)
            continue;
        ENode *node = &graph->nodes.at[node_of(var)];
        node->used = true;
        graph->nodes.at[node->root].weight++;
        if (!node->calls.size || VEC_LAST(node->calls) != call)
            VEC_PUSH(node->calls, call);
        // The arithmetic keeps watched variables apart where it can.
        if (engine_is_integer(graph->engine, var) && !graph->engine->vars[var].boolean)
            coppice_watch(graph->engine, var);
    }
    return call;
}

static uint32_t signature(const Egraph *graph, int call) {
    const Argument *arguments = call_arguments(graph, call);
    uint32_t hash = (uint32_t)graph->calls.at[call].symbol;
    for (int i = 0; i < graph->calls.at[call].size; i++) {
        const ENode *node = &graph->nodes.at[node_of(arguments[i].var)];
        hash = hash_mix(hash, ((uint64_t)(node->offset + arguments[i].offset) << 24) +
                                  (uint64_t)node->root);
    }
    return hash;
}

static bool congruent(const Egraph *graph, int a, int b) {
    const Call *calls = graph->calls.at;
    if (calls[a].symbol != calls[b].symbol || calls[a].size != calls[b].size)
        return false;
    const Argument *left = call_arguments(graph, a), *right = call_arguments(graph, b);
    for (int i = 0; i < calls[a].size; i++) {
        const ENode *x = &graph->nodes.at[node_of(left[i].var)];
        const ENode *y = &graph->nodes.at[node_of(right[i].var)];
        if (x->root != y->root || x->offset + left[i].offset != y->offset + right[i].offset)
            return false;
    }
    return true;
}

void calls_file(Egraph *graph, int call) {
    uint32_t hash = signature(graph, call);
    TABLE_EACH (other, &graph->call_table, hash) {
        if (other == call)
            return;
        if (!graph->calls.at[other].leading || !congruent(graph, call, other))
            continue;
        graph->calls.at[call].leading = false;
        VEC_PUSH(graph->undo, (Undo){.kind = UNDO_CALL_LED, .id = call});
        VEC_PUSH(graph->congruent, call);
        VEC_PUSH(graph->congruent, other);
        return;
    }
    table_insert(&graph->call_table, hash, call);
    VEC_PUSH(graph->undo, (Undo){UNDO_CALL_FILED, call, hash});
}

bool calls_catch_up(Egraph *graph) {
    while (graph->unfiled_calls.size) {
        int call = VEC_POP(graph->unfiled_calls);
        VEC_PUSH(graph->undo, (Undo){.kind = UNDO_CALL_ADDED, .id = call});
        if (!egraph_take_value(graph, node_of(graph->calls.at[call].result.var)))
            return false;
        for (int i = 0; i < graph->calls.at[call].size; i++)
            if (!egraph_take_value(graph, node_of(call_arguments(graph, call)[i].var)))
                return false;
        graph->calls.at[call].leading = true;
        calls_file(graph, call);
    }
    return true;
}

static bool merge_results(Egraph *graph, int a, int b) {
    Argument left = graph->calls.at[a].result, right = graph->calls.at[b].result;
    int from = node_of(left.var), to = node_of(right.var);
    bool news = graph->nodes.at[from].root != graph->nodes.at[to].root &&
                (node_is_arithmetic(graph, from) || node_is_arithmetic(graph, to)) &&
                !node_is_loose(graph, from) && !node_is_loose(graph, to);
    if (news)
        return egraph_imply_equal(graph, left, right, (Implication){SINCE_CONGRUENT, a, b});
    return egraph_merge(graph, (Edge){.kind = EDGE_CONGRUENCE,
                                      .a = a,
                                      .b = b,
                                      .from = from,
                                      .to = to,
                                      .offset = right.offset - left.offset});
}

bool calls_merge_congruent(Egraph *graph) {
    for (int i = 0; i < graph->congruent.size; i += 2)
        if (!merge_results(graph, graph->congruent.at[i], graph->congruent.at[i + 1]))
            return false;
    VEC_CLEAR(graph->congruent);
    return true;
}
