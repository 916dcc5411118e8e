#include "theories/arrays/relays.h"

#include "core/definitions.h"
#include "model/array_closure.h"

void relays_free(Relays *relays) {
    VEC_FREE(relays->crossings);
    table_free(&relays->crossing_index);
    VEC_FREE(relays->due);
    table_free(&relays->reads);
}

static uint32_t hash_with(int id, Argument index) {
    return hash_mix(hash_mix((uint32_t)id, (uint64_t)index.var), (uint64_t)index.offset);
}

static int find_crossing(Relays *relays, int store, Argument index) {
    uint32_t hash = hash_with(store, index);
    TABLE_EACH (id, &relays->crossing_index, hash)
        if (relays->crossings.at[id].store == store &&
            same_argument(relays->crossings.at[id].index, index))
            return id;
    table_insert(&relays->crossing_index, hash, relays->crossings.size);
    VEC_PUSH(relays->crossings, (Crossing){store, index, 0});
    return relays->crossings.size - 1;
}

static SortKind element_kind(const Web *web, Var array) {
    return web->graph->engine->model->sorts.at[web_sort(web, array)->element].kind;
}

void relays_count(Relays *relays, const Web *web, Argument index) {
    VEC_EACH (link, web->path) {
        // A new array would not be closed.
        if (element_kind(web, web->links.at[*link].from) == SORT_ARRAY)
            return;
        int id = find_crossing(relays, *link / 2, index);
        if (++relays->crossings.at[id].uses == web->graph->engine->options->array_relays)
            VEC_PUSH(relays->due, id);
    }
}

static Argument element_at(Relays *relays, Web *web, Var array, Argument index) {
    Egraph *graph = web->graph;
    for (; relays->indexed < graph->calls.size; relays->indexed++)
        if (graph->calls.at[relays->indexed].symbol == SELECT_SYMBOL) {
            const Argument *select = call_arguments(graph, relays->indexed);
            table_insert(&relays->reads, hash_with(select[0].var, select[1]), relays->indexed);
        }
    TABLE_EACH (call, &relays->reads, hash_with(array, index)) {
        const Argument *select = call_arguments(graph, call);
        if (select[0].var == array && same_argument(select[1], index))
            return graph->calls.at[call].result;
    }
    SortKind kind = element_kind(web, array);
    int last = sort_size(graph->engine->model, web_sort(web, array)->element) - 1;
    Var var =
        kind == SORT_BOOL || kind == SORT_FINITE
            ? engine_new_variable(graph->engine, VAR_INTEGER, 0, last)
            : engine_new_variable(graph->engine, sort_variable_kind(kind), -INFINITY, INFINITY);
    const Read *neighbour = &web->reads.at[web->vertices.at[web_vertex(web, array)].reads];
    graph->engine->vars[var].loose = node_is_loose(graph, node_of(neighbour->element.var));
    egraph_add_call(graph, SELECT_SYMBOL, (Argument){var, 0}, (Argument[]){{array, 0}, index}, 2);
    return (Argument){var, 0};
}

int relays_make(Relays *relays, Web *web) {
    int made = relays->due.size;
    while (relays->due.size) {
        Crossing crossing = relays->crossings.at[VEC_POP(relays->due)];
        const Link *store = &web->links.at[2 * (size_t)crossing.store];
        Argument before = element_at(relays, web, store->from, crossing.index);
        Argument after = element_at(relays, web, store->to, crossing.index);
        draft_if_unequal(&web->drafts, crossing.index, store->index);
        draft_then_equal(&web->drafts, before, after);
    }
    return made;
}
