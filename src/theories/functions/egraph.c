#include "theories/functions/egraph.h"

#include "theories/functions/lemma.h"

// Edges with larger offsets are left to the judgement, so that sums along paths fit in 64 bits.
#define MAX_EDGE_OFFSET (INT64_C(1) << 34)

void egraph_grow(Egraph *graph) {
    for (int node = graph->nodes.size; node <= graph->engine->var_count; node++) {
        bool seen = node == ZERO_NODE || node_is_arithmetic(graph, node);
        VEC_PUSH(graph->nodes, (ENode){.root = node,
                                       .next = node,
                                       .weight = 1,
                                       .delegate = seen ? node : NONE,
                                       .parent = NONE,
                                       .chord = NONE,
                                       .stands_for = NONE});
    }
}

void egraph_init(Egraph *graph, Engine *engine) {
    *graph = (Egraph){.engine = engine, .tally = stats_tally(engine->stats, "congruence")};
    egraph_grow(graph);
}

void egraph_free(Egraph *graph) {
    VEC_EACH (node, graph->nodes) {
        VEC_FREE(node->calls);
        VEC_FREE(node->pairs);
    }
    VEC_FREE(graph->nodes);
    VEC_FREE(graph->calls);
    VEC_FREE(graph->arguments);
    VEC_FREE(graph->pairs);
    table_free(&graph->call_table);
    table_free(&graph->pair_table);
    VEC_FREE(graph->unfiled_calls);
    VEC_FREE(graph->unfiled_pairs);
    VEC_FREE(graph->delegates);
    VEC_FREE(graph->congruent);
    VEC_FREE(graph->edges);
    VEC_FREE(graph->chords);
    VEC_FREE(graph->implications);
    VEC_FREE(graph->undo);
    VEC_FREE(graph->goals);
    VEC_FREE(graph->path);
}

bool egraph_imply(Egraph *graph, Lit lit, Implication why) {
    if (graph->engine->truth[lit] > 0)
        return true;
    graph->tally->successes++;
    VEC_PUSH(graph->implications, why);
    VEC_PUSH(graph->undo, (Undo){.kind = UNDO_IMPLICATION});
    return coppice_imply_lazily(graph->engine, lit, graph->implications.size - 1);
}

bool egraph_imply_equal(Egraph *graph, Argument a, Argument b, Implication why) {
    Lit equal = equality_of(graph->engine, a, b);
    egraph_grow(graph);
    return !graph->engine->in_conflict && egraph_imply(graph, equal, why);
}

// Hangs the tree of `node` below `parent`, by turning the path to its old top around.
static void graft(ENode *nodes, int node, int parent, int edge) {
    while (node != NONE) {
        int above = nodes[node].parent, upper_edge = nodes[node].edge;
        nodes[node].parent = parent;
        nodes[node].edge = edge;
        parent = node;
        edge = upper_edge;
        node = above;
    }
}

static void move_class(Egraph *graph, int first, int root, int64_t shift) {
    ENode *nodes = graph->nodes.at;
    int member = first;
    graph->merges++;
    do {
        nodes[member].root = root;
        nodes[member].offset += shift;
        nodes[member].moved = graph->merges;
        member = nodes[member].next;
    } while (member != first);
}

// Draws the consequences of a node's new root.
static bool resettle(Egraph *graph, int member) {
    Engine *engine = graph->engine;
    const ENode *node = &graph->nodes.at[member];
    engine->work += 1 + node->calls.size + node->pairs.size;
    VEC_EACH (call, node->calls)
        if (graph->calls.at[*call].leading)
            calls_file(graph, *call);
    VEC_EACH (id, node->pairs) {
        const Pair *pair = &graph->pairs.at[*id];
        int other = pair->x ^ pair->y ^ member;
        bool within_class = graph->nodes.at[other].moved == graph->merges;
        if (pair->leader == *id && !within_class && !pairs_file(graph, *id))
            return false;
    }
    Var var = node_var(member);
    if (node->root != ZERO_NODE || !engine->vars[var].boolean || (uint64_t)node->offset > 1)
        return true;
    return egraph_imply(graph, lit_of(var, node->offset),
                        (Implication){SINCE_JOINED, member, ZERO_NODE});
}

static void unite_delegates(Egraph *graph, Edge *edge, int root) {
    int *kept = &graph->nodes.at[root].delegate, other = graph->nodes.at[edge->absorbed].delegate;
    edge->delegate = *kept;
    if (*kept == NONE) {
        *kept = other;
    } else if (other != NONE &&
               (node_is_loose(graph, edge->from) || node_is_loose(graph, edge->to))) {
        VEC_PUSH(graph->delegates, other);
        VEC_PUSH(graph->delegates, *kept);
    }
}

bool egraph_merge(Egraph *graph, Edge edge) {
    if (llabs(edge.offset) > MAX_EDGE_OFFSET)
        return true;
    ENode *nodes = graph->nodes.at;
    int light = edge.from, heavy = edge.to;
    int64_t shift = edge.offset + nodes[heavy].offset - nodes[light].offset;
    int absorbed = nodes[light].root, root = nodes[heavy].root;
    if (absorbed == root) {
        if (shift == 0)
            return true;
        egraph_explain_clash(graph, edge);
        engine_fail(graph->engine);
        return false;
    }
    if (absorbed == ZERO_NODE ||
        (root != ZERO_NODE && nodes[absorbed].weight > nodes[root].weight)) {
        SWAP(light, heavy);
        SWAP(absorbed, root);
        shift = -shift;
    }
    graph->tally->calls++;
    edge.absorbed = absorbed;
    edge.weight = nodes[root].weight;
    unite_delegates(graph, &edge, root);
    graft(nodes, light, heavy, graph->edges.size);
    VEC_PUSH(graph->edges, edge);
    VEC_PUSH(graph->undo, (Undo){.kind = UNDO_MERGE});
    move_class(graph, absorbed, root, shift);
    nodes[root].weight += nodes[absorbed].weight;
    SWAP(nodes[root].next, nodes[absorbed].next);
    // The newcomers now follow the root in its ring.
    for (int member = root; member != absorbed;) {
        member = nodes[member].next;
        if (!resettle(graph, member))
            return false;
    }
    return true;
}

static void undo_merge(Egraph *graph) {
    Edge edge = VEC_POP(graph->edges);
    ENode *nodes = graph->nodes.at;
    int root = nodes[edge.absorbed].root;
    SWAP(nodes[root].next, nodes[edge.absorbed].next);
    nodes[root].delegate = edge.delegate;
    nodes[root].weight = edge.weight;
    move_class(graph, edge.absorbed, edge.absorbed, -nodes[edge.absorbed].offset);
    nodes[nodes[edge.from].parent == edge.to ? edge.from : edge.to].parent = NONE;
}

static void undo_step(Egraph *graph, Undo undo) {
    Pair *pairs = graph->pairs.at;
    switch (undo.kind) {
    case UNDO_MERGE:
        undo_merge(graph);
        break;
    case UNDO_IMPLICATION:
        graph->implications.size--;
        break;
    case UNDO_CHORD:
        graph->nodes.at[undo.id].chord = VEC_POP(graph->chords).next;
        break;
    case UNDO_CALL_ADDED:
        graph->calls.at[undo.id].leading = false;
        VEC_PUSH(graph->unfiled_calls, undo.id);
        break;
    case UNDO_CALL_FILED:
        table_remove(&graph->call_table, undo.hash, undo.id);
        break;
    case UNDO_CALL_LED:
        graph->calls.at[undo.id].leading = true;
        break;
    case UNDO_PAIR_ADDED:
        pairs[undo.id].leader = NONE;
        VEC_PUSH(graph->unfiled_pairs, undo.id);
        break;
    case UNDO_PAIR_FILED:
        table_remove(&graph->pair_table, undo.hash, undo.id);
        break;
    case UNDO_PAIR_LED:
        SWAP(pairs[undo.id].ring, pairs[pairs[undo.id].leader].ring);
        pairs[undo.id].leader = undo.id;
        break;
    case UNDO_REFUTER:
        pairs[undo.id].refuter = NONE;
        break;
    }
}

void egraph_undo(Egraph *graph, int size) {
    VEC_CLEAR(graph->delegates);
    VEC_CLEAR(graph->congruent);
    while (graph->undo.size > size)
        undo_step(graph, VEC_POP(graph->undo));
}

static bool merge_fixed(Egraph *graph, Var var, int from, int to) {
    double value = engine_lower(graph->engine, var);
    return egraph_merge(
        graph,
        (Edge){.kind = EDGE_FIXED, .a = var, .from = from, .to = to, .offset = (int64_t)value});
}

bool egraph_take_value(Egraph *graph, int node) {
    Var var = node_var(node);
    if (node == ZERO_NODE || !engine_is_integer(graph->engine, var) ||
        !engine_is_fixed(graph->engine, var))
        return true;
    return merge_fixed(graph, var, node, ZERO_NODE);
}

// The sum whose value the fixed variable gives, or NULL.
static const Linear *sum_fixed_by(const Engine *engine, Var var) {
    const VarInfo *info = &engine->vars[var];
    if (info->definition == DEFINED_SIGN)
        return engine_lower(engine, var) == 0 ? engine->signs.at[info->ref].terms : NULL;
    bool is_sum = info->definition == DEFINED_SUM && !engine_is_real(engine, var);
    return is_sum ? engine->sums.at[info->ref].terms : NULL;
}

// Joins x and y if the fixed variable gives their difference.
static bool take_difference(Egraph *graph, Var var) {
    const Linear *sum = sum_fixed_by(graph->engine, var);
    if (!sum || sum->size != 2 || sum->terms[0].coef != 1 || sum->terms[1].coef != -1)
        return true;
    int x = node_of(sum->terms[0].var), y = node_of(sum->terms[1].var);
    return !graph->nodes.at[x].used || !graph->nodes.at[y].used || merge_fixed(graph, var, x, y);
}

static bool finish_merges(Egraph *graph) {
    if (graph->congruent.size && !calls_merge_congruent(graph))
        return false;
    while (graph->delegates.size) {
        int a = VEC_POP(graph->delegates), b = VEC_POP(graph->delegates);
        int64_t offset = graph->nodes.at[a].offset - graph->nodes.at[b].offset;
        if (llabs(offset) <= MAX_EDGE_OFFSET &&
            !egraph_imply_equal(graph, (Argument){node_var(a), 0}, (Argument){node_var(b), offset},
                                (Implication){SINCE_JOINED, a, b}))
            return false;
    }
    return true;
}

bool egraph_notice(Egraph *graph, Var var) {
    const ENode *node = &graph->nodes.at[node_of(var)];
    for (int pair = node->stands_for; pair != NONE; pair = graph->pairs.at[pair].sibling)
        if (!pairs_assign(graph, pair))
            return false;
    if (node->used && !egraph_take_value(graph, node_of(var)))
        return false;
    return take_difference(graph, var) && finish_merges(graph);
}

bool egraph_catch_up(Egraph *graph) {
    egraph_grow(graph);
    return calls_catch_up(graph) && pairs_catch_up(graph) && finish_merges(graph);
}
