// The e-graph's equality atoms. A true one merges its nodes, one within a class is decided by their
// offsets, and a false one refutes all with its signature.
#include "theories/functions/egraph.h"

// What a pair says of its roots: low - high = offset.
typedef struct {
    int low, high;
    int64_t offset;
} Signature;

static Signature signature(const Egraph *graph, int id) {
    const Pair *pair = &graph->pairs.at[id];
    const ENode *x = &graph->nodes.at[pair->x], *y = &graph->nodes.at[pair->y];
    int64_t offset = pair->offset - x->offset + y->offset;
    return x->root < y->root ? (Signature){x->root, y->root, offset}
                             : (Signature){y->root, x->root, -offset};
}

static bool decide_ring(Egraph *graph, int first, bool holds) {
    int id = first;
    do {
        const Pair *pair = &graph->pairs.at[id];
        if (!egraph_imply(graph, holds ? pair->lit : lit_not(pair->lit),
                          (Implication){SINCE_JOINED, pair->x, pair->y}))
            return false;
        id = pair->ring;
    } while (id != first);
    return true;
}

static bool refute_ring(Egraph *graph, int leader, int refuter) {
    const ENode *nodes = graph->nodes.at;
    Pair *pairs = graph->pairs.at;
    pairs[leader].refuter = refuter;
    VEC_PUSH(graph->undo, (Undo){.kind = UNDO_REFUTER, .id = leader});
    int id = leader;
    do {
        bool aligned = nodes[pairs[id].x].root == nodes[pairs[refuter].x].root;
        if (!egraph_imply(graph, lit_not(pairs[id].lit),
                          (Implication){aligned ? SINCE_REFUTED : SINCE_MIRRORED, id, refuter}))
            return false;
        id = pairs[id].ring;
    } while (id != leader);
    return true;
}

static bool follow(Egraph *graph, int id, int leader) {
    Pair *pairs = graph->pairs.at;
    int own = pairs[id].refuter, theirs = pairs[leader].refuter;
    if (own == NONE && theirs != NONE && !refute_ring(graph, id, theirs))
        return false;
    if (own != NONE && theirs == NONE && !refute_ring(graph, leader, own))
        return false;
    pairs[id].leader = leader;
    SWAP(pairs[id].ring, pairs[leader].ring);
    VEC_PUSH(graph->undo, (Undo){.kind = UNDO_PAIR_LED, .id = id});
    return true;
}

bool pairs_file(Egraph *graph, int id) {
    Signature own = signature(graph, id);
    if (own.low == own.high)
        return decide_ring(graph, id, own.offset == 0);
    uint32_t hash = hash_mix((uint32_t)own.low, ((uint64_t)own.offset << 24) + (uint64_t)own.high);
    TABLE_EACH (other, &graph->pair_table, hash) {
        if (other == id || graph->pairs.at[other].leader != other)
            continue;
        Signature theirs = signature(graph, other);
        if (theirs.low == own.low && theirs.high == own.high && theirs.offset == own.offset)
            return follow(graph, id, other);
    }
    table_insert(&graph->pair_table, hash, id);
    VEC_PUSH(graph->undo, (Undo){UNDO_PAIR_FILED, id, hash});
    return true;
}

static void add_chord(Egraph *graph, int node, int other, Lit lit) {
    VEC_PUSH(graph->chords, (Chord){lit, other, graph->nodes.at[node].chord});
    graph->nodes.at[node].chord = graph->chords.size - 1;
    VEC_PUSH(graph->undo, (Undo){.kind = UNDO_CHORD, .id = node});
}

static bool affirm(Egraph *graph, const Pair *pair) {
    int edges = graph->edges.size;
    if (!egraph_merge(graph, (Edge){.kind = EDGE_LITERAL,
                                    .a = pair->lit,
                                    .from = pair->x,
                                    .to = pair->y,
                                    .offset = pair->offset}))
        return false;
    if (graph->edges.size == edges && graph->shortcuts && pair->y != ZERO_NODE) {
        add_chord(graph, pair->x, pair->y, pair->lit);
        add_chord(graph, pair->y, pair->x, pair->lit);
    }
    return true;
}

bool pairs_assign(Egraph *graph, int id) {
    const Pair *pairs = graph->pairs.at;
    int8_t truth = graph->engine->truth[pairs[id].lit];
    if (truth == 0 || pairs[id].leader == NONE)
        return true;
    if (truth > 0)
        return affirm(graph, &pairs[id]);
    if (graph->nodes.at[pairs[id].x].root == graph->nodes.at[pairs[id].y].root)
        return true;
    int leader = id;
    while (pairs[leader].leader != leader)
        leader = pairs[leader].leader;
    return pairs[leader].refuter != NONE || refute_ring(graph, leader, id);
}

static void add_pair(Egraph *graph, EqualityAtom atom) {
    int id = graph->pairs.size, x = node_of(atom.x), y = node_of(atom.y);
    ENode *nodes = graph->nodes.at;
    int *first = &nodes[node_of(lit_var(atom.literal))].stands_for;
    VEC_PUSH(graph->pairs,
             (Pair){atom.literal, x, y, (int64_t)atom.offset, NONE, id, NONE, *first});
    *first = id;
    nodes[x].used = nodes[y].used = true;
    nodes[nodes[x].root].weight++;
    nodes[nodes[y].root].weight++;
    VEC_PUSH(nodes[x].pairs, id);
    if (y != ZERO_NODE)
        VEC_PUSH(nodes[y].pairs, id);
    VEC_PUSH(graph->unfiled_pairs, id);
    // Their values come from the classes, so these must be decided before a candidate is judged.
    if (atom.subject == NO_VAR)
        coppice_watch(graph->engine, lit_var(atom.literal));
}

bool pairs_catch_up(Egraph *graph) {
    while (graph->pairs.size < graph->engine->equalities.size)
        add_pair(graph, graph->engine->equalities.at[graph->pairs.size]);
    while (graph->unfiled_pairs.size) {
        int id = VEC_POP(graph->unfiled_pairs);
        Pair *pair = &graph->pairs.at[id];
        VEC_PUSH(graph->undo, (Undo){.kind = UNDO_PAIR_ADDED, .id = id});
        if (!egraph_take_value(graph, pair->x) || !egraph_take_value(graph, pair->y))
            return false;
        pair->leader = id;
        if (!pairs_file(graph, id) || !pairs_assign(graph, id))
            return false;
    }
    return true;
}
