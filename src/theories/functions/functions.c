#include "theories/functions/functions.h"

#include "theories/functions/anchors.h"
#include "theories/functions/collisions.h"
#include "theories/functions/ranges.h"
#include "theories/functions/shortcuts.h"

#include <limits.h>

// Where things stood when the theory first ran above a level.
typedef struct {
    int undo;
    Fact head;
} Checkpoint;

typedef struct {
    Egraph graph;
    Ranges *ranges;
    Anchors anchors;
    Collisions collisions;
    bool has_loose;
    int atoms; // of the model, which a session adds to, that are in the graph
    Fact head; // the trail before this has been read
    VEC(Checkpoint) checkpoints;
    Tally *ties, *lemmas;
} Functions;

static void add_atom(Egraph *graph, const Model *model, const Atom *atom) {
    const Argument *arguments = model->arguments.at + atom->start;
    Argument result = {atom->result, 0};
    SymbolKind kind = model->symbols.at[atom->symbol].kind;
    if (kind == SYMBOL_FOREIGN)
        return;
    egraph_add_call(graph, kind == SYMBOL_SELECT ? SELECT_SYMBOL : atom->symbol, result, arguments,
                    atom->size);
    if (kind == SYMBOL_STORE)
        egraph_add_call(graph, SELECT_SYMBOL, arguments[2], (Argument[]){result, arguments[1]}, 2);
}

static void add_new_atoms(Functions *functions, const Model *model) {
    while (functions->atoms < model->atoms.size)
        add_atom(&functions->graph, model, &model->atoms.at[functions->atoms++]);
}

static void *create(coppice_engine *engine, void *data) {
    (void)data;
    Functions *functions = NEW(Functions);
    Egraph *graph = &functions->graph;
    egraph_init(graph, engine);
    add_new_atoms(functions, engine->model);
    if (engine->options->function_ranges)
        functions->ranges = ranges_create(graph);
    if (engine->options->transitivity)
        graph->shortcuts = shortcuts_create(engine);
    for (Var var = 0; var < engine->var_count; var++)
        functions->has_loose |= engine->vars[var].loose;
    functions->ties = stats_tally(engine->stats, "loose integers");
    functions->lemmas = stats_tally(engine->stats, "congruence lemmas");
    return functions;
}

static void destroy(void *state) {
    Functions *functions = state;
    shortcuts_free(functions->graph.shortcuts);
    egraph_free(&functions->graph);
    ranges_free(functions->ranges);
    anchors_free(&functions->anchors);
    collisions_free(&functions->collisions);
    VEC_FREE(functions->checkpoints);
    free(functions);
}

static bool read_trail(Functions *functions, Engine *engine) {
    Egraph *graph = &functions->graph;
    while (functions->head < engine->trail.size) {
        // A congruence may have made a literal.
        if (graph->pairs.size < engine->equalities.size && !egraph_catch_up(graph))
            return false;
        Var var = view_var(engine->trail.at[functions->head++].view);
        if (functions->ranges)
            ranges_notice(functions->ranges, var);
        if (engine_is_fixed(engine, var) && !egraph_notice(graph, var))
            return false;
    }
    return true;
}

static void propagate(void *state, coppice_engine *engine) {
    Functions *functions = state;
    Egraph *graph = &functions->graph;
    while (functions->checkpoints.size < engine_level(engine))
        VEC_PUSH(functions->checkpoints, (Checkpoint){graph->undo.size, functions->head});
    Fact before = engine->trail.size;
    add_new_atoms(functions, engine->model);
    if (graph->shortcuts)
        shortcuts_make(graph->shortcuts, engine);
    if (!egraph_catch_up(graph) || !read_trail(functions, engine))
        return;
    // The engine's own propagators are cheaper, so they hear of any news first.
    if (functions->ranges && engine->trail.size == before)
        ranges_propagate(functions->ranges);
}

static void explain(void *state, coppice_engine *engine, coppice_lit lit, int tag) {
    Functions *functions = state;
    egraph_explain(&functions->graph, tag, engine->truth[lit] > 0 ? engine->latest[lit] : INT_MAX);
}

static void backtrack(void *state, int level) {
    Functions *functions = state;
    if (level >= functions->checkpoints.size)
        return;
    Checkpoint checkpoint = functions->checkpoints.at[level];
    functions->checkpoints.size = level;
    functions->head = checkpoint.head;
    egraph_undo(&functions->graph, checkpoint.undo);
}

static bool judge(void *state, coppice_engine *engine) {
    (void)engine;
    Functions *functions = state;
    double start = clock_seconds();
    egraph_grow(&functions->graph);
    if (functions->has_loose) {
        int objections = anchors_judge(&functions->anchors, &functions->graph);
        tally_record(functions->ties, start, objections);
        if (objections > 0)
            return false;
        start = clock_seconds();
    }
    int lemmas = collisions_judge(&functions->collisions, &functions->graph);
    tally_record(functions->lemmas, start, lemmas);
    return lemmas == 0;
}

const coppice_theory functions_theory = {
    .abi = COPPICE_THEORY_ABI,
    .name = "functions",
    .create = create,
    .destroy = destroy,
    .propagate = propagate,
    .explain = explain,
    .backtrack = backtrack,
    .judge = judge,
};

Egraph *functions_egraph(Engine *engine) {
    VEC_EACH (slot, engine->theories)
        if (slot->table == &functions_theory)
            return &((Functions *)slot->state)->graph;
    return NULL;
}
