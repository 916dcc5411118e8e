// Explanations: each goal is two nodes of a class, and is met by walking the path between them.
#include "theories/functions/egraph.h"
#include "theories/functions/shortcuts.h"

#include <limits.h>

typedef struct {
    Egraph *graph;
    Fact limit; // only earlier chords may serve
    int mark;   // of the edges explained so far
} Explanation;

static int next_mark(Egraph *graph) {
    return ++graph->mark;
}

static Explanation begin(Egraph *graph, Fact limit) {
    if (graph->mark > INT_MAX / 2) {
        graph->mark = 0;
        VEC_EACH (node, graph->nodes)
            node->mark = 0;
        VEC_EACH (edge, graph->edges)
            edge->mark = 0;
    }
    return (Explanation){graph, limit, next_mark(graph)};
}

static void add_goal(Egraph *graph, int a, int b) {
    if (a == b)
        return;
    VEC_PUSH(graph->goals, a);
    VEC_PUSH(graph->goals, b);
}

static void add_argument_goals(Egraph *graph, int a, int b) {
    const Argument *left = call_arguments(graph, a), *right = call_arguments(graph, b);
    for (int i = 0; i < graph->calls.at[a].size; i++)
        add_goal(graph, node_of(left[i].var), node_of(right[i].var));
}

static void explain_edge(Egraph *graph, const Edge *edge) {
    switch (edge->kind) {
    case EDGE_LITERAL:
        engine_because_lit(graph->engine, edge->a);
        break;
    case EDGE_FIXED:
        engine_because(graph->engine, view_of(edge->a), (double)edge->offset);
        engine_because(graph->engine, view_negated(view_of(edge->a)), -(double)edge->offset);
        break;
    case EDGE_CONGRUENCE:
        add_argument_goals(graph, edge->a, edge->b);
        break;
    }
}

// Climbs from both nodes in turn, so that the cost follows the path's length and not the depth.
static int common_ancestor(Egraph *graph, int a, int b) {
    ENode *nodes = graph->nodes.at;
    for (int mark = next_mark(graph);;) {
        if (a != NONE) {
            if (nodes[a].mark == mark)
                return a;
            nodes[a].mark = mark;
            a = nodes[a].parent;
        }
        SWAP(a, b);
    }
}

// Fills graph->path from a to b, and gives its nodes the latest mark and their places.
static void find_path(Egraph *graph, int a, int b) {
    ENode *nodes = graph->nodes.at;
    IntVec *path = &graph->path;
    int top = common_ancestor(graph, a, b);
    VEC_CLEAR(*path);
    for (; a != top; a = nodes[a].parent)
        VEC_PUSH(*path, a);
    VEC_PUSH(*path, top);
    int turn = path->size;
    for (; b != top; b = nodes[b].parent)
        VEC_PUSH(*path, b);
    for (int i = turn, j = path->size - 1; i < j; i++, j--)
        SWAP(path->at[i], path->at[j]);
    int mark = next_mark(graph);
    for (int i = 0; i < path->size; i++) {
        nodes[path->at[i]].mark = mark;
        nodes[path->at[i]].place = i;
    }
    graph->engine->work += 2 * (int64_t)path->size;
}

// The usable chord that leads furthest along the path, beyond place `reach`; or NULL.
static const Chord *best_chord(const Explanation *explanation, int node, int reach) {
    const Egraph *graph = explanation->graph;
    const Chord *best = NULL;
    for (int id = graph->nodes.at[node].chord; id != NONE; id = graph->chords.at[id].next) {
        const Chord *chord = &graph->chords.at[id];
        const ENode *other = &graph->nodes.at[chord->other];
        if (other->mark == graph->mark && other->place > reach &&
            graph->engine->latest[chord->lit] < explanation->limit) {
            best = chord;
            reach = other->place;
        }
    }
    return best;
}

// Explains one step from this place on the path, and returns the place that it leads to.
static int step(const Explanation *explanation, int place) {
    Egraph *graph = explanation->graph;
    const ENode *nodes = graph->nodes.at;
    int here = graph->path.at[place], next = graph->path.at[place + 1];
    Edge *edge = &graph->edges.at[nodes[nodes[here].parent == next ? here : next].edge];
    if (edge->mark == explanation->mark)
        return place + 1;
    const Chord *chord = best_chord(explanation, here, place + (edge->kind == EDGE_LITERAL));
    if (chord) {
        engine_because_lit(graph->engine, chord->lit);
        return nodes[chord->other].place;
    }
    edge->mark = explanation->mark;
    explain_edge(graph, edge);
    return place + 1;
}

static void meet_goals(const Explanation *explanation) {
    Egraph *graph = explanation->graph;
    while (graph->goals.size) {
        int b = VEC_POP(graph->goals), a = VEC_POP(graph->goals);
        find_path(graph, a, b);
        const int *path = graph->path.at;
        for (int before = NONE, place = 0; place + 1 < graph->path.size;) {
            int after = step(explanation, place);
            if (before != NONE && graph->shortcuts)
                shortcuts_count(graph->shortcuts, graph, path[before], path[after]);
            before = place;
            place = after;
        }
    }
}

void egraph_explain(Egraph *graph, int tag, Fact limit) {
    Explanation explanation = begin(graph, limit);
    Implication why = graph->implications.at[tag];
    if (why.since == SINCE_JOINED) {
        add_goal(graph, why.a, why.b);
    } else if (why.since == SINCE_CONGRUENT) {
        add_argument_goals(graph, why.a, why.b);
    } else {
        const Pair *pair = &graph->pairs.at[why.a], *refuter = &graph->pairs.at[why.b];
        engine_because_lit(graph->engine, lit_not(refuter->lit));
        add_goal(graph, pair->x, why.since == SINCE_REFUTED ? refuter->x : refuter->y);
        add_goal(graph, pair->y, why.since == SINCE_REFUTED ? refuter->y : refuter->x);
    }
    meet_goals(&explanation);
}

void egraph_explain_clash(Egraph *graph, Edge edge) {
    Explanation explanation = begin(graph, INT_MAX);
    explain_edge(graph, &edge);
    add_goal(graph, edge.from, edge.to);
    meet_goals(&explanation);
}
