// Clique cuts: at most one of a set of literals is true. A heavy clique is sought among the
// fractional literals, from each in turn, and then extended by literals that are 0 at x.
#include "cuts/bits.h"
#include "cuts/separators/separator.h"
#include "cuts/windows.h"

#define MIN_WEIGHT 1.02

enum {
    MAX_NODES = 1024,
    MAX_DEPTH = 64,
    STEPS_PER_START = 40,
    MAX_CANDIDATES = 2000, // for extending one clique
};

// The conflict graph of a window of the fractional literals, with the heaviest as node 0.
typedef struct {
    Round *round;
    Cliques *cliques;
    RankedVec nodes; // index: the literal; weight: its value
    int words;
    Bits *edges;      // by node
    Bits *candidates; // by depth of the search
    Bits *covered;    // the nodes of the cliques found so far
    int path[MAX_DEPTH];
    IntVec best; // nodes, and then literals
    double best_weight;
    int steps;
    IntVec extras;
    ByteVec seen; // by literal
} Graph;

static Bits *row_of(const Graph *graph, Bits *matrix, int row) {
    return matrix + (size_t)row * (size_t)graph->words;
}

static RankedVec collect_literals(Round *round) {
    RankedVec literals = {0};
    for (int i = 0; i < round->relaxed->column_count; i++) {
        Var var = round->relaxed->columns[i];
        if (!round->columns.at[var].binary || round->columns.at[var].distance <= AT_BOUND)
            continue;
        for (Lit lit = lit_of(var, true); lit <= lit_of(var, false); lit++) {
            double value = round_lit_value(round, lit);
            if (cliques_of(&round->implications->cliques, lit).size > 0)
                VEC_PUSH(literals, (Ranked){lit, -value, value});
        }
    }
    ranked_sort(&literals);
    round->engine->work += round->relaxed->column_count / 4 + 5 * (int64_t)literals.size;
    return literals;
}

static Windows make_windows(const Graph *graph, const RankedVec *literals) {
    IntVec pairs = {0};
    bool many = literals->size > MAX_NODES;
    for (int item = 0; many && item < literals->size; item++) {
        Span uses = cliques_of(graph->cliques, literals->at[item].index);
        for (int i = 0; i < uses.size; i++)
            lists_note(&pairs, item, uses.at[i]);
    }
    return windows_create(graph->round, literals->size, many ? graph->cliques->ends.size : 0,
                          pairs);
}

// Gathers each clique's nodes as a set, and then gives each node the union of its cliques' sets.
static void connect(Graph *graph) {
    int *sets = NEW_ARRAY(int, graph->cliques->ends.size); // one more than the clique's row
    VEC(Bits) members = {0};
    int64_t steps = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (int node = 0; node < graph->nodes.size; node++) {
            Span uses = cliques_of(graph->cliques, graph->nodes.at[node].index);
            Bits *edges = row_of(graph, graph->edges, node);
            for (int i = 0; i < uses.size; i++) {
                if (!sets[uses.at[i]]) {
                    VEC_RESIZE(members, members.size + graph->words);
                    sets[uses.at[i]] = members.size / graph->words;
                }
                Bits *set = row_of(graph, members.at, sets[uses.at[i]] - 1);
                bits_add(set, node);
                for (int word = 0; pass && word < graph->words; word++)
                    edges[word] |= set[word];
            }
            bits_remove(edges, node);
            steps += (int64_t)uses.size * (4 + graph->words);
        }
    }
    graph->round->engine->work += steps / 10 + graph->cliques->ends.size / 16;
    VEC_FREE(members);
    free(sets);
}

// Branch and bound below path[0 .. depth], for a limited number of steps.
static void search(Graph *graph, int depth, double weight) {
    if (weight > graph->best_weight) {
        graph->best_weight = weight;
        VEC_CLEAR(graph->best);
        VEC_APPEND(graph->best, graph->path, depth + 1);
    }
    Bits *candidates = row_of(graph, graph->candidates, depth);
    int words = graph->words;
    double reach = weight;
    for (int node = -1; (node = bits_next(candidates, words, node + 1)) >= 0;
         graph->round->engine->work++)
        reach += graph->nodes.at[node].weight;
    for (int node = -1; depth + 1 < MAX_DEPTH && reach > graph->best_weight + 1e-9 &&
                        (node = bits_next(candidates, words, node + 1)) >= 0;) {
        const Bits *edges = row_of(graph, graph->edges, node);
        for (int word = 0; word < words; word++)
            candidates[words + word] = candidates[word] & edges[word];
        graph->path[depth + 1] = node;
        search(graph, depth + 1, weight + graph->nodes.at[node].weight);
        if (--graph->steps <= 0)
            return;
        bits_remove(candidates, node);
        reach -= graph->nodes.at[node].weight;
    }
}

// Keeps the extras that exclude the literal.
static void filter_extras(Graph *graph, Lit lit) {
    cliques_focus(graph->cliques, lit);
    int kept = 0;
    int64_t steps = cliques_of(graph->cliques, lit).size;
    VEC_EACH (extra, graph->extras) {
        steps += 4 + cliques_of(graph->cliques, *extra).size;
        if (lit_var(*extra) != lit_var(lit) && cliques_exclude(graph->cliques, *extra))
            graph->extras.at[kept++] = *extra;
    }
    graph->extras.size = kept;
    graph->round->engine->work += steps / 8;
}

static void collect_extras(Graph *graph, Lit lit) {
    VEC_CLEAR(graph->extras);
    Span uses = cliques_of(graph->cliques, lit);
    for (int i = 0; i < uses.size && graph->extras.size < MAX_CANDIDATES; i++) {
        Span members = cliques_members(graph->cliques, uses.at[i]);
        for (int j = 0; j < members.size && graph->extras.size < MAX_CANDIDATES; j++) {
            Lit extra = members.at[j];
            const Column *column = &graph->round->columns.at[lit_var(extra)];
            if (!graph->seen.at[extra] && column->binary && column->in_lp)
                VEC_PUSH(graph->extras, extra);
            graph->seen.at[extra] = column->binary && column->in_lp;
        }
    }
    VEC_EACH (extra, graph->extras)
        graph->seen.at[*extra] = false;
    graph->round->engine->work += graph->extras.size;
}

static void offer_best(Graph *graph) {
    Round *round = graph->round;
    VEC_EACH (member, graph->best) {
        bits_add(graph->covered, *member);
        *member = graph->nodes.at[*member].index;
    }
    collect_extras(graph, graph->best.at[0]);
    VEC_EACH (member, graph->best)
        filter_extras(graph, *member);
    while (graph->extras.size > 0 && graph->best.size < round->max_cut_size) {
        Lit extra = graph->extras.at[random_below(&round->random, graph->extras.size)];
        VEC_PUSH(graph->best, extra);
        filter_extras(graph, extra);
    }
    VEC_EACH (member, graph->best)
        combination_add_lit(&round->cut, *member, 1);
    combination_add_rhs(&round->cut, 1);
    round_offer_cut(round);
}

static void search_all(Graph *graph) {
    int first = random_below(&graph->round->random, graph->nodes.size);
    for (int i = 0; i < graph->nodes.size && round_has_budget(graph->round); i++) {
        int node = (first + i) % graph->nodes.size;
        if (bits_has(graph->covered, node))
            continue;
        memcpy(graph->candidates, row_of(graph, graph->edges, node),
               (size_t)graph->words * sizeof(Bits));
        VEC_CLEAR(graph->best);
        graph->best_weight = MIN_WEIGHT;
        graph->steps = STEPS_PER_START;
        graph->path[0] = node;
        search(graph, 0, graph->nodes.at[node].weight);
        if (graph->best.size > 0)
            offer_best(graph);
    }
}

static void search_window(Graph *graph, const RankedVec *literals, const IntVec *items) {
    VEC_CLEAR(graph->nodes);
    VEC_EACH (item, *items)
        VEC_PUSH(graph->nodes, literals->at[*item]);
    graph->words = bits_words(graph->nodes.size);
    graph->edges = NEW_ARRAY(Bits, graph->nodes.size * graph->words);
    graph->candidates = NEW_ARRAY(Bits, MAX_DEPTH * graph->words);
    graph->covered = NEW_ARRAY(Bits, graph->words);
    connect(graph);
    search_all(graph);
    free(graph->edges);
    free(graph->candidates);
    free(graph->covered);
}

static void separate_cliques(Round *round) {
    Graph graph = {.round = round, .cliques = &round->implications->cliques};
    if (graph.cliques->ends.size == 0)
        return;
    RankedVec literals = collect_literals(round);
    Windows windows = make_windows(&graph, &literals);
    VEC_RESIZE(graph.seen, 2 * round->var_count);
    while (windows_next(&windows, round, MAX_NODES))
        search_window(&graph, &literals, &windows.items);
    windows_free(&windows);
    VEC_FREE(literals);
    VEC_FREE(graph.nodes);
    VEC_FREE(graph.best);
    VEC_FREE(graph.extras);
    VEC_FREE(graph.seen);
}

const Separator clique_separator = {
    .name = "clique cuts",
    .option = offsetof(Options, clique_cuts),
    .effort = 10,
    .separate = separate_cliques,
};
