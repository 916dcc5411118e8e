// Congruence closure with integer offsets, over the engine's variables.
//
// Node 0 is the number zero, and variable v is node v + 1. Each node is its class's root plus an
// offset; zero is always a root, so its class holds the fixed variables. A forest with one edge for
// each merge explains why two nodes share a class. Paths in it stay as they are until a backtrack,
// so implications are explained only on demand.
//
// Calls, and the engine's equality atoms ("pairs"), are filed by signature: their nodes' roots and
// offsets. Of those with one signature only the leader is filed, and it speaks for the others.
// Entries under old signatures stay in the tables, where they are right again after a backtrack.
// Whatever is added above level 0 is filed anew when that level is undone.
//
// Linear arithmetic hears of each merge between its own integers, those neither 0-1 nor loose. Such
// results of congruent calls are merged by implying their equality literal; and where a loose
// integer joins two classes, the literal between a member of each is implied.
//
// Reals are treated alike, but their classes hold only reals, all at offset 0, and never zero.
#pragma once

#include "core/engine.h"

enum { ZERO_NODE = 0, NONE = -1, SELECT_SYMBOL = -1 };

// result = symbol(arguments). All selects share one symbol, as their arrays tell the sorts apart.
typedef struct {
    int symbol;
    int start, size; // in `arguments`
    Argument result;
    bool leading; // filed, and not known to be congruent to another that is
} Call;

// lit <=> x - y = offset, over nodes.
typedef struct {
    Lit lit;
    int x, y;
    int64_t offset;
    int leader;  // towards the leader of its signature: itself if it leads, NONE while not filed
    int ring;    // the next pair with its signature
    int refuter; // of a leader: a false pair in its ring, or NONE
    int sibling; // the next pair with the same 0-1 variable
} Pair;

typedef struct {
    int root;
    int next; // in the ring of its class
    int64_t offset;
    int weight;       // of a root: roughly the work that it takes to move its class
    int delegate;     // of a root: zero or a member that arithmetic sees, else NONE
    int moved;        // the last merge that gave it a new root
    int parent, edge; // in the forest
    int chord;        // the latest at this node
    int stands_for;   // of a 0-1 variable: its first pair
    int mark, place;  // for explanations
    IntVec calls;     // with it as an argument
    IntVec pairs;
    bool used; // in a call or a pair
} ENode;

typedef enum { EDGE_LITERAL, EDGE_FIXED, EDGE_CONGRUENCE } EdgeKind;

// The merge from - to = offset. Its cause `a` is a true literal, a variable fixed at `offset`, or a
// call that is congruent to call `b`.
typedef struct {
    EdgeKind kind;
    int a, b;
    int from, to;
    int64_t offset;
    int absorbed;         // the root that ceased to be one
    int delegate, weight; // of the other root, before
    int mark;
} Edge;

// A true pair that made no edge, as seen from one of its nodes. It shortens explanations.
typedef struct {
    Lit lit;
    int other;
    int next;
} Chord;

typedef enum {
    SINCE_JOINED,    // nodes a and b are in one class
    SINCE_CONGRUENT, // calls a and b are
    SINCE_REFUTED,   // pair a has the signature of the false pair b
    SINCE_MIRRORED,  // the same, with the sides of b swapped
} Since;

typedef struct {
    Since since;
    int a, b;
} Implication;

typedef enum {
    UNDO_MERGE,
    UNDO_IMPLICATION,
    UNDO_CHORD,
    UNDO_CALL_ADDED,
    UNDO_CALL_FILED,
    UNDO_CALL_LED,
    UNDO_PAIR_ADDED,
    UNDO_PAIR_FILED,
    UNDO_PAIR_LED,
    UNDO_REFUTER,
} UndoKind;

typedef struct {
    UndoKind kind;
    int id;
    uint32_t hash;
} Undo;

typedef struct {
    Engine *engine;
    VEC(ENode) nodes;
    VEC(Call) calls;
    VEC(Argument) arguments;
    VEC(Pair) pairs; // numbered as engine->equalities
    Table call_table, pair_table;
    IntVec unfiled_calls, unfiled_pairs;
    IntVec delegates; // two by two: those whose equality arithmetic is yet to hear of
    IntVec congruent; // calls, two by two, whose results are yet to be merged

    VEC(Edge) edges;
    VEC(Chord) chords;
    VEC(Implication) implications; // their indices are the tags
    VEC(Undo) undo;
    int merges;

    IntVec goals, path; // for explanations
    int mark;
    struct Shortcuts *shortcuts; // or NULL
    Tally *tally;
} Egraph;

static inline int node_of(Var var) {
    return var + 1;
}
static inline Var node_var(int node) {
    return node - 1;
}
static inline bool node_is_loose(const Egraph *graph, int node) {
    return node != ZERO_NODE && graph->engine->vars[node_var(node)].loose;
}
static inline bool node_is_arithmetic(const Egraph *graph, int node) {
    const VarInfo *info = node == ZERO_NODE ? NULL : &graph->engine->vars[node_var(node)];
    return info && info->kind != VAR_ABSTRACT && !info->boolean && !info->loose;
}
static inline const Argument *call_arguments(const Egraph *graph, int call) {
    return graph->arguments.at + graph->calls.at[call].start;
}

// Classes (egraph.c). Here and below, false means a conflict.

void egraph_init(Egraph *graph, Engine *engine);
void egraph_free(Egraph *graph);
// Makes nodes for the engine's new variables.
void egraph_grow(Egraph *graph);
// Takes in new and unfiled calls and pairs.
bool egraph_catch_up(Egraph *graph);
// Takes in that a variable is fixed.
bool egraph_notice(Egraph *graph, Var var);
// Goes back to when `undo` had this size.
void egraph_undo(Egraph *graph, int size);

bool egraph_merge(Egraph *graph, Edge edge);
bool egraph_imply(Egraph *graph, Lit lit, Implication why);
// Implies a = b for the arithmetic's sake, with a literal that it makes if need be.
bool egraph_imply_equal(Egraph *graph, Argument a, Argument b, Implication why);
bool egraph_take_value(Egraph *graph, int node); // joins it to zero if it is fixed

// Calls (calls.c).

// May be called at any level; it takes effect in egraph_catch_up.
int egraph_add_call(Egraph *graph, int symbol, Argument result, const Argument *arguments,
                    int size);
void calls_file(Egraph *graph, int call);
bool calls_catch_up(Egraph *graph);
bool calls_merge_congruent(Egraph *graph);

// Pairs (pairs.c).

bool pairs_file(Egraph *graph, int pair);
bool pairs_catch_up(Egraph *graph);
bool pairs_assign(Egraph *graph, int pair);

// Explanations (explain.c). They add to engine->because.

// Why the implication with this tag held before the trail reached `limit`.
void egraph_explain(Egraph *graph, int tag, Fact limit);
// Why an edge between two nodes of one class cannot be.
void egraph_explain_clash(Egraph *graph, Edge edge);
