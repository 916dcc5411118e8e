// Breadth-first searches in the web, and the premises that their paths stand for.
#include "theories/arrays/web.h"

static void begin_search(Web *web, int from) {
    web->vertices.at[from].visit = ++web->visit;
    web->vertices.at[from].trail = NONE;
    VEC_CLEAR(web->queue);
    VEC_PUSH(web->queue, from);
}

static void expand(Web *web, int here, int avoided_key) {
    for (int id = web->vertices.at[here].links; id != NONE; id = web->links.at[id].next) {
        const Link *link = &web->links.at[id];
        int there = web_vertex(web, link->to);
        Vertex *vertex = &web->vertices.at[there];
        web->graph->engine->work++;
        if (vertex->visit == web->visit || (link->key == avoided_key && link->key != NO_INDEX))
            continue;
        vertex->visit = web->visit;
        vertex->trail = id;
        VEC_PUSH(web->queue, there);
    }
}

static void trace_back(Web *web, int end) {
    IntVec *path = &web->path;
    VEC_CLEAR(*path);
    for (int id = web->vertices.at[end].trail; id != NONE;
         id = web->vertices.at[web_vertex(web, web->links.at[id].from)].trail)
        VEC_PUSH(*path, id);
    for (int i = 0, j = path->size - 1; i < j; i++, j--)
        SWAP(path->at[i], path->at[j]);
}

bool path_to_vertex(Web *web, int from, int to) {
    begin_search(web, from);
    for (int head = 0; head < web->queue.size && web->vertices.at[to].visit != web->visit; head++)
        expand(web, web->queue.at[head], NO_INDEX);
    if (web->vertices.at[to].visit != web->visit)
        return false;
    trace_back(web, to);
    return true;
}

const Read *path_to_read(Web *web, int from, int key, int unlike) {
    begin_search(web, from);
    for (int head = 0; head < web->queue.size; head++) {
        int here = web->queue.at[head];
        for (int id = web->vertices.at[here].reads; id != NONE; id = web->reads.at[id].next)
            if (web->reads.at[id].key == key && web->reads.at[id].value != unlike) {
                trace_back(web, here);
                return &web->reads.at[id];
            }
        expand(web, here, key);
    }
    return NULL;
}

static void draft_same_array(Web *web, Var a, Var b) {
    draft_if_equal(&web->drafts, (Argument){a, 0}, (Argument){b, 0});
}

Var path_draft_joints(Web *web, Var array) {
    VEC_EACH (id, web->path) {
        const Link *link = &web->links.at[*id];
        draft_same_array(web, array, link->from);
        if (link->key == NO_INDEX)
            draft_same_array(web, link->from, link->to);
        array = link->to;
    }
    return array;
}

void path_draft_read(Web *web, Var array, Argument index, const Read *read) {
    draft_if_equal(&web->drafts, index, read->index);
    draft_same_array(web, path_draft_joints(web, array), read->array);
    VEC_EACH (id, web->path)
        if (web->links.at[*id].key != NO_INDEX)
            draft_if_unequal(&web->drafts, index, web->links.at[*id].index);
}
