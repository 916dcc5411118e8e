#include "theories/arrays/web.h"

#include "model/array_closure.h"

enum { PREMISES_PER_ROUND = 50000 };

void web_free(Web *web) {
    valuation_free(&web->valuation);
    tries_free(&web->tries);
    VEC_FREE(web->vertices);
    VEC_FREE(web->links);
    VEC_FREE(web->reads);
    VEC_FREE(web->order);
    VEC_FREE(web->faults);
    VEC_FREE(web->queue);
    VEC_FREE(web->path);
    drafts_free(&web->drafts);
}

bool web_sated(const Web *web) {
    return web->drafts.premises.size > PREMISES_PER_ROUND || coppice_spend(web->graph->engine, 0);
}

// The search polls only as work is counted, so a large web pays for some of its own in advance.
static bool is_interrupted(void *context) {
    return coppice_spend(context, WATCH_INTERVAL);
}

static bool must_stop(Web *web) {
    return watch_spend(&web->watch, 1);
}

const Sort *web_sort(const Web *web, int vertex) {
    const Model *model = web->graph->engine->model;
    return &model->sorts.at[model->variables.at[vertex].sort];
}

bool web_fully_read(const Web *web, int vertex) {
    return sort_is_small(web->graph->engine->model, web_sort(web, vertex)->index);
}

static void add_direction(Web *web, Var from, Var to, Argument index, int key) {
    Vertex *vertex = &web->vertices.at[web_vertex(web, from)];
    VEC_PUSH(web->links, (Link){from, to, index, key, vertex->links});
    vertex->links = web->links.size - 1;
}

void web_add_link(Web *web, Var from, Var to, Argument index, int key) {
    add_direction(web, from, to, index, key);
    add_direction(web, to, from, index, key);
}

static int value_id(Web *web, Argument argument) {
    return valuation_id(&web->valuation, web->graph->engine, argument);
}

static void collect(Web *web) {
    const Egraph *graph = web->graph;
    const Model *model = graph->engine->model;
    VEC_EACH (atom, model->atoms) {
        if (model->symbols.at[atom->symbol].kind != SYMBOL_STORE)
            continue;
        const Argument *store = model->arguments.at + atom->start;
        web_add_link(web, store[0].var, atom->result, store[1], value_id(web, store[1]));
    }
    // Backwards, so that each vertex lists the model's reads before those made on the way.
    for (int call = graph->calls.size - 1; call >= 0; call--) {
        if (graph->calls.at[call].symbol != SELECT_SYMBOL)
            continue;
        const Argument *select = call_arguments(graph, call);
        Vertex *vertex = &web->vertices.at[web_vertex(web, select[0].var)];
        Read read = {.array = select[0].var,
                     .index = select[1],
                     .element = graph->calls.at[call].result,
                     .key = value_id(web, select[1]),
                     .next = vertex->reads};
        read.value = value_id(web, read.element);
        vertex->reads = web->reads.size;
        VEC_PUSH(web->reads, read);
    }
}

static void reach_neighbours(Web *web, const Vertex *vertex) {
    for (int id = vertex->links; id != NONE; id = web->links.at[id].next) {
        int there = web_vertex(web, web->links.at[id].to);
        Vertex *child = &web->vertices.at[there];
        if (child->spanned)
            continue;
        child->spanned = true;
        child->via = id;
        VEC_PUSH(web->order, there);
    }
}

// Appends the family to web->order. Returns the root's contents: at each key, the nearest read. No
// link hides that from the root, as a closed model has a read on the near side of each link.
// Families differ at an unused index, unless there is none.
static int span_family(Web *web, int root) {
    Tries *tries = &web->tries;
    int sort = web->graph->engine->model->variables.at[root].sort;
    int contents = trie_set(tries, 0, 0, web_fully_read(web, root) ? -1 - sort : 1 + root);
    web->vertices.at[root].spanned = true;
    VEC_PUSH(web->order, root);
    for (int head = web->order.size - 1; head < web->order.size && !must_stop(web); head++) {
        const Vertex *vertex = &web->vertices.at[web->order.at[head]];
        for (int id = vertex->reads; id != NONE; id = web->reads.at[id].next) {
            const Read *read = &web->reads.at[id];
            if (!trie_get(tries, contents, read->key + 1))
                contents = trie_set(tries, contents, read->key + 1, read->value + 1);
        }
        reach_neighbours(web, vertex);
    }
    return contents;
}

static void fill_vertex(Web *web, int here, int root_contents) {
    Vertex *vertex = &web->vertices.at[here];
    const Link *via = vertex->via == NONE ? NULL : &web->links.at[vertex->via];
    int contents = via ? web->vertices.at[web_vertex(web, via->from)].contents : root_contents;
    for (int id = vertex->reads; id != NONE; id = web->reads.at[id].next) {
        const Read *read = &web->reads.at[id];
        int changed = trie_set(&web->tries, contents, read->key + 1, read->value + 1);
        if (changed != contents && !(via && via->key == read->key))
            VEC_PUSH(web->faults, (Fault){here, read->key});
        contents = changed;
    }
    vertex->contents = contents;
}

static void check_link(Web *web, const Link *link) {
    Tries *tries = &web->tries;
    int from = web_vertex(web, link->from);
    int target = web->vertices.at[web_vertex(web, link->to)].contents;
    int written = trie_set(tries, web->vertices.at[from].contents, link->key + 1,
                           trie_get(tries, target, link->key + 1));
    if (written != target)
        VEC_PUSH(web->faults, (Fault){from, trie_difference(tries, written, target) - 1});
}

static void reset(Web *web) {
    valuation_clear(&web->valuation);
    tries_clear(&web->tries);
    VEC_CLEAR(web->links);
    VEC_CLEAR(web->reads);
    VEC_CLEAR(web->order);
    VEC_CLEAR(web->faults);
    VEC_RESIZE(web->vertices, web->graph->engine->model->variables.size);
    VEC_EACH (vertex, web->vertices)
        *vertex = (Vertex){.links = NONE, .reads = NONE, .via = NONE};
    web->visit = 0;
    web->watch = (Watch){.stop = is_interrupted, .context = web->graph->engine};
}

bool web_build(Web *web) {
    Engine *engine = web->graph->engine;
    reset(web);
    collect(web);
    for (Var var = 0; var < web->vertices.size && !web->watch.stopped; var++) {
        if (engine->vars[var].kind != VAR_ABSTRACT || web_sort(web, var)->kind != SORT_ARRAY ||
            web->vertices.at[web_vertex(web, var)].spanned)
            continue;
        int first = web->order.size, contents = span_family(web, web_vertex(web, var));
        for (int i = first; i < web->order.size && !must_stop(web); i++)
            fill_vertex(web, web->order.at[i], contents);
    }
    if (!web->faults.size)
        for (int id = 0; id < web->links.size && !must_stop(web); id += 2)
            check_link(web, &web->links.at[id]);
    engine->work += web->vertices.size / 4 + 2 * (int64_t)web->tries.nodes.size;
    return !web->watch.stopped;
}
