#include "cuts/cliques.h"

#include <limits.h>

void cliques_free(Cliques *cliques) {
    VEC_FREE(cliques->members);
    VEC_FREE(cliques->ends);
    VEC_FREE(cliques->pairs);
    free(cliques->uses);
    VEC_FREE(cliques->starts);
    VEC_FREE(cliques->marks);
}

void cliques_clear(Cliques *cliques) {
    VEC_CLEAR(cliques->members);
    VEC_CLEAR(cliques->ends);
    VEC_CLEAR(cliques->starts);
}

void cliques_add(Cliques *cliques, const Lit *lits, int size) {
    VEC_APPEND(cliques->members, lits, size);
    VEC_PUSH(cliques->ends, cliques->members.size);
}

void cliques_add_pair(Cliques *cliques, Lit a, Lit b) {
    VEC_PUSH(cliques->pairs, a);
    VEC_PUSH(cliques->pairs, b);
}

void cliques_index(Cliques *cliques, Engine *engine, int first_pair) {
    for (int i = 2 * first_pair; i < cliques->pairs.size; i += 2) {
        const Lit *pair = &cliques->pairs.at[i];
        if (!engine->truth[pair[0]] && !engine->truth[pair[1]])
            cliques_add(cliques, pair, 2);
    }
    VEC_CLEAR(cliques->starts);
    VEC_RESIZE(cliques->starts, 2 * engine->var_count + 1);
    int *starts = cliques->starts.at;
    for (int i = 0; i < cliques->members.size; i++)
        starts[cliques->members.at[i]]++;
    for (int i = 1; i < cliques->starts.size; i++)
        starts[i] += starts[i - 1];
    free(cliques->uses);
    cliques->uses = NEW_ARRAY(int, cliques->members.size);
    for (int clique = cliques->ends.size - 1; clique >= 0; clique--) {
        Span members = cliques_members(cliques, clique);
        for (int i = 0; i < members.size; i++)
            cliques->uses[--starts[members.at[i]]] = clique;
    }
    VEC_RESIZE(cliques->marks, cliques->ends.size);
    engine->work += (cliques->members.size + cliques->starts.size) / 2;
}

void cliques_focus(Cliques *cliques, Lit lit) {
    if (cliques->mark == INT_MAX) {
        cliques->mark = 0;
        VEC_EACH (mark, cliques->marks)
            *mark = 0;
    }
    cliques->mark++;
    Span uses = cliques_of(cliques, lit);
    for (int i = 0; i < uses.size; i++)
        cliques->marks.at[uses.at[i]] = cliques->mark;
}

bool cliques_exclude(const Cliques *cliques, Lit lit) {
    Span uses = cliques_of(cliques, lit);
    for (int i = 0; i < uses.size; i++)
        if (cliques->marks.at[uses.at[i]] == cliques->mark)
            return true;
    return false;
}
