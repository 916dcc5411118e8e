// Difference constraints as a graph with all its distances. It finds negative cycles, as the
// simplex does, but also refutes each open comparison that would close one. It is built only once
// the simplex has found many such cycles, and they are a good share of all conflicts. Node 0 stands
// for the constant 0.
#include "core/demands.h"
#include "theories/arithmetic/distances.h"
#include "theories/arithmetic/state.h"

enum {
    NODE_LIMIT = 1200,
    HISTORY_LIMIT = 1 << 23,  // a graph that needs more memory than this is given up
    CYCLES_BEFORE_GRAPH = 20, // and one more for each so many pairs:
    PAIRS_PER_CYCLE = 4000,
    BACKTRACKS_PER_CYCLE = 5, // where cycles are rarer, the graph costs more than it saves
};

// The variable is plus - minus.
typedef struct {
    int plus, minus;
} Ends;

typedef struct {
    int edges, history;
    Fact fact;
} GraphMark;

typedef struct Differences {
    Distances graph;
    VEC(Ends) ends; // by variable; both 0 if the graph does not know it
    View *view_of;  // by pair: the view of from - to, or 0 if there is none, plus 1
    Fact head;
    VEC(GraphMark) marks;
    IntVec path;
} Differences;

void differences_destroy(Differences *differences) {
    if (!differences)
        return;
    distances_free(&differences->graph);
    VEC_FREE(differences->ends);
    free(differences->view_of);
    VEC_FREE(differences->marks);
    VEC_FREE(differences->path);
    free(differences);
}

void differences_retreat(Differences *differences, int level) {
    if (!differences || differences->marks.size <= level)
        return;
    GraphMark mark = differences->marks.at[level];
    distances_undo(&differences->graph, mark.edges, mark.history);
    differences->head = mark.fact;
    differences->marks.size = level;
}

static bool is_difference(const Column *column) {
    const TermVec *terms = &column->rough_definition;
    return !column->real && terms->size == 2 && terms->at[0].coef == -terms->at[1].coef &&
           fabs(terms->at[0].coef) == 1;
}

static Ends ends_of(const Arithmetic *arithmetic, int index) {
    const Column *column = simplex_column(arithmetic->simplex, index);
    const Differences *differences = arithmetic->differences;
    if (!is_difference(column))
        return (Ends){0, 0};
    int nodes[2];
    for (int i = 0; i < 2; i++) {
        Var var = var_of(arithmetic, column->rough_definition.at[i].var);
        nodes[i] = var < differences->ends.size ? differences->ends.at[var].plus : 0;
        if (nodes[i] == 0)
            return (Ends){0, 0};
    }
    bool plain = column->rough_definition.at[0].coef > 0;
    return (Ends){nodes[!plain], nodes[plain]};
}

static void name_pair(Differences *differences, Var var, Ends ends) {
    differences->ends.at[var] = ends;
    differences->view_of[distances_pair(&differences->graph, ends.plus, ends.minus)] =
        1 + view_of(var);
    differences->view_of[distances_pair(&differences->graph, ends.minus, ends.plus)] =
        2 + view_of(var);
}

// An edge's reason is the view whose bound it is.
static void because_of_path(Arithmetic *arithmetic, int pair) {
    Differences *differences = arithmetic->differences;
    VEC_CLEAR(differences->path);
    distances_trace(&differences->graph, pair, &differences->path);
    VEC_EACH (index, differences->path) {
        const Edge *edge = &differences->graph.edges.at[*index];
        if (edge->reason != NO_REASON)
            engine_because(arithmetic->engine, edge->reason, -edge->length);
    }
    arithmetic->engine->work += 2L * differences->path.size;
}

// Raises the pair's view past the last literal that its distance refutes, if there is one.
static void propagate_pair(Arithmetic *arithmetic, int pair) {
    Engine *engine = arithmetic->engine;
    View view = arithmetic->differences->view_of[pair] - 1;
    double bound = -arithmetic->differences->graph.distance[pair];
    if (bound <= engine->lower[view])
        return;
    const ViewLinks *links = &engine->links[view];
    for (int i = limits_search(links, bound) - 1;
         i >= 0 && links->limits.at[i].limit >= engine->lower[view]; i--) {
        if (engine->truth[links->limits.at[i].lit] < 0)
            continue;
        because_of_path(arithmetic, pair);
        engine_imply(engine, view, links->limits.at[i].limit + 1);
        arithmetic->tallies.differences->successes++;
        return;
    }
}

// Takes in that ends.plus - ends.minus >= bound.
static void take_edge(Arithmetic *arithmetic, Ends ends, double bound, int reason) {
    Engine *engine = arithmetic->engine;
    Differences *differences = arithmetic->differences;
    Distances *graph = &differences->graph;
    if (ends.plus == ends.minus || !(fabs(bound) <= EDGE_LENGTH_LIMIT) || engine->in_conflict ||
        distances_between(graph, ends.plus, ends.minus) <= -bound)
        return;
    if (distances_between(graph, ends.minus, ends.plus) < bound) {
        because_of_path(arithmetic, distances_pair(graph, ends.minus, ends.plus));
        if (reason != NO_REASON)
            engine_because(engine, reason, distances_between(graph, ends.minus, ends.plus) + 1);
        engine_fail(engine);
        return;
    }
    int first = graph->history.size;
    distances_add(graph, (Edge){ends.plus, ends.minus, -bound, reason});
    for (int i = first; i < graph->history.size && !engine->in_conflict; i++)
        if (differences->view_of[graph->history.at[i].pair])
            propagate_pair(arithmetic, graph->history.at[i].pair);
    engine->work += graph->nodes / 4 + graph->history.size - first;
    arithmetic->tallies.differences->calls++;
    if (differences->marks.size == 0)
        VEC_CLEAR(graph->history);
}

static Ends reversed(Ends ends) {
    return (Ends){ends.minus, ends.plus};
}

static void take_new_sums(Arithmetic *arithmetic, Var first) {
    Differences *differences = arithmetic->differences;
    VEC_RESIZE(differences->ends, arithmetic->column_of.size);
    for (Var var = first; var < differences->ends.size; var++) {
        int column = column_of(arithmetic, var);
        Ends ends = column == NO_COLUMN ? (Ends){0, 0} : ends_of(arithmetic, column);
        if (ends.plus != ends.minus)
            name_pair(differences, var, ends);
    }
}

// Numbers the unknowns of differences from 1, and gives the number of nodes.
static int number_nodes(const Arithmetic *arithmetic, int *node_of) {
    int nodes = 1;
    VEC_EACH (column, arithmetic->simplex->columns) {
        if (!is_difference(column))
            continue;
        VEC_EACH (term, column->rough_definition)
            if (!node_of[term->var])
                node_of[term->var] = nodes++;
    }
    return nodes;
}

// The simplex has just been taken back to level 0, so its bounds hold for good.
static void build_graph(Arithmetic *arithmetic, const int *node_of, int nodes) {
    const Simplex *simplex = arithmetic->simplex;
    Differences *differences = arithmetic->differences = NEW(Differences);
    differences->graph = distances_create(nodes);
    differences->view_of = NEW_ARRAY(View, nodes * nodes);
    differences->head = arithmetic->head;
    VEC_RESIZE(differences->ends, arithmetic->column_of.size);
    VEC_EACH (unknown, simplex->unknowns)
        if (node_of[*unknown])
            name_pair(differences, var_of(arithmetic, *unknown), (Ends){node_of[*unknown], 0});
    take_new_sums(arithmetic, 0);
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        Ends ends = column->is_sum ? ends_of(arithmetic, index) : (Ends){node_of[index], 0};

        take_edge(arithmetic, ends, column->bounds[LOWER].rough, NO_REASON);
        take_edge(arithmetic, reversed(ends), -column->bounds[UPPER].rough, NO_REASON);
    }
}

static void consider_graph(Arithmetic *arithmetic) {
    if (arithmetic->cycles < MAX(arithmetic->cycles_due, CYCLES_BEFORE_GRAPH) ||
        arithmetic->cycles * BACKTRACKS_PER_CYCLE < arithmetic->backtracks)
        return;
    int *node_of = NEW_ARRAY(int, arithmetic->simplex->columns.size);
    int nodes = number_nodes(arithmetic, node_of);
    arithmetic->cycles_due =
        nodes > NODE_LIMIT ? INT64_MAX : CYCLES_BEFORE_GRAPH + nodes * nodes / PAIRS_PER_CYCLE;
    if (arithmetic->cycles >= arithmetic->cycles_due) {
        arithmetic_retreat(arithmetic, 0);
        build_graph(arithmetic, node_of, nodes);
    }
    free(node_of);
}

static void give_up_graph(Arithmetic *arithmetic) {
    differences_destroy(arithmetic->differences);
    arithmetic->differences = NULL;
    arithmetic->cycles_due = INT64_MAX;
}

void differences_note_conflict(Arithmetic *arithmetic) {
    const Simplex *simplex = arithmetic->simplex;
    VEC_EACH (term, simplex->conflict) {
        const Column *column = simplex_column(simplex, term->var);
        if (column->real || (column->is_sum && !is_difference(column)))
            return;
    }
    arithmetic->cycles++;
}

// An objective such as a makespan is a difference too, and the cutoff is its only bound.
static void take_cutoff(Arithmetic *arithmetic) {
    if (arithmetic->objective == NO_COLUMN)
        return;
    double cutoff = simplex_column(arithmetic->simplex, arithmetic->objective)->bounds[UPPER].rough;
    take_edge(arithmetic, reversed(ends_of(arithmetic, arithmetic->objective)), -cutoff, NO_REASON);
}

void differences_propagate(Arithmetic *arithmetic) {
    if (!arithmetic->differences && arithmetic->options->difference_graph)
        consider_graph(arithmetic);
    Differences *differences = arithmetic->differences;
    if (!differences)
        return;
    Engine *engine = arithmetic->engine;
    arithmetic_take_columns(arithmetic);
    take_new_sums(arithmetic, differences->ends.size);
    take_cutoff(arithmetic);
    const Distances *graph = &differences->graph;
    while (differences->head < engine->trail.size && !engine->in_conflict) {
        TrailEntry entry = engine->trail.at[differences->head];
        while (differences->marks.size < entry.level)
            VEC_PUSH(differences->marks,
                     (GraphMark){graph->edges.size, graph->history.size, differences->head});
        Ends ends = differences->ends.at[view_var(entry.view)];
        take_edge(arithmetic, entry.view & 1 ? reversed(ends) : ends, entry.bound, entry.view);
        differences->head += !engine->in_conflict;
        if (graph->history.size > HISTORY_LIMIT) {
            give_up_graph(arithmetic);
            return;
        }
    }
}
