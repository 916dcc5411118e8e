// Two arrays that a path joins are equal if they agree at each index written on it. So are any two
// that agree at every value of a small index sort.
#include "model/array_closure.h"
#include "theories/arrays/web.h"

typedef struct {
    Argument index;
    int key;
} Spot;

typedef VEC(Spot) SpotVec;

static int compare_spots(const void *left, const void *right) {
    const Spot *a = left, *b = right;
    if (a->key != b->key)
        return ORDER(a->key, b->key);
    return a->index.var != b->index.var ? ORDER(a->index.var, b->index.var)
                                        : ORDER(a->index.offset, b->index.offset);
}

// As many different indices as the sort has values leave none out.
static bool spots_everywhere(Web *web, int vertex, SpotVec *spots) {
    int size = sort_size(web->graph->engine->model, web_sort(web, vertex)->index);
    int taken = 0;
    for (int id = web->vertices.at[vertex].reads; id != NONE && spots->size < size;
         id = web->reads.at[id].next) {
        const Read *read = &web->reads.at[id];
        if (trie_get(&web->tries, taken, read->key))
            continue;
        taken = trie_set(&web->tries, taken, read->key, 1);
        VEC_EACH (spot, *spots)
            draft_if_unequal(&web->drafts, spot->index, read->index);
        VEC_PUSH(*spots, (Spot){read->index, read->key});
    }
    return spots->size == size;
}

// Also replaces the two arrays by the variables at the path's ends.
static void spots_on_path(Web *web, Var *a, Var *b, SpotVec *spots) {
    *a = web->links.at[web->path.at[0]].from;
    *b = path_draft_joints(web, *a);
    VEC_EACH (id, web->path)
        if (web->links.at[*id].key != NO_INDEX)
            VEC_PUSH(*spots, (Spot){web->links.at[*id].index, web->links.at[*id].key});
    VEC_SORT(*spots, compare_spots);
}

static const Read *draft_element(Web *web, Var array, Spot spot) {
    const Read *read = path_to_read(web, web_vertex(web, array), spot.key, NONE);
    if (read)
        path_draft_read(web, array, spot.index, read);
    return read;
}

// This can fail only in a candidate that violates read-over-write too.
static bool draft_agreement(Web *web, Var a, Var b, Spot spot) {
    const Read *left = draft_element(web, a, spot), *right = draft_element(web, b, spot);
    if (!left || !right || left->value != right->value)
        return false;
    draft_if_equal(&web->drafts, left->element, right->element);
    return true;
}

static void draft_equal_arrays(Web *web, Var a, Var b) {
    SpotVec spots = {0};
    bool agree = true;
    if (path_to_vertex(web, a, b))
        spots_on_path(web, &a, &b, &spots);
    else
        agree = spots_everywhere(web, a, &spots);
    for (int i = 0; agree && i < spots.size; i++)
        if (i == 0 || !same_argument(spots.at[i].index, spots.at[i - 1].index))
            agree =
                !coppice_spend(web->graph->engine, 0) && draft_agreement(web, a, b, spots.at[i]);
    VEC_FREE(spots);
    if (!agree) {
        draft_abandon(&web->drafts);
        return;
    }
    draft_then_equal(&web->drafts, (Argument){a, 0}, (Argument){b, 0});
    // The lemmas for arrays built on these two can then be short.
    web_add_link(web, a, b, (Argument){NO_VAR, 0}, NO_INDEX);
}

void draft_extensionality(Web *web) {
    int *latest = NEW_ARRAY(int, web->tries.nodes.size + 1); // by contents: a vertex + 1
    for (int i = 0; i < web->order.size && !web_sated(web); i++) {
        int vertex = web->order.at[i];
        int *twin = &latest[web->vertices.at[vertex].contents];
        if (*twin)
            draft_equal_arrays(web, *twin - 1, vertex);
        *twin = vertex + 1;
    }
    free(latest);
}
