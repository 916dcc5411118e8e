// The clique table: sets of literals of which at most one is true. Cliques that rows state are
// found anew by each cliques_rebuild; pairs that probing found stay. Queries see the table as of
// the last cliques_index, and may meet literals that have been fixed since.
#pragma once

#include "core/engine.h"
#include "cuts/lists.h"

typedef struct {
    IntVec members, ends; // clique c is members[ends[c - 1] .. ends[c])
    IntVec pairs;         // two literals each
    int *uses;
    IntVec starts; // literal l is in the cliques uses[starts[l] .. starts[l + 1])
    IntVec marks;  // by clique: equal to `mark` if it holds the literal in focus
    int mark;
} Cliques;

void cliques_free(Cliques *cliques);
void cliques_clear(Cliques *cliques); // all but the pairs
void cliques_add(Cliques *cliques, const Lit *lits, int size);
void cliques_add_pair(Cliques *cliques, Lit a, Lit b);
// Takes in the pairs from number `first_pair` on that are still open, and indexes the table.
void cliques_index(Cliques *cliques, Engine *engine, int first_pair);

// After cliques_focus(a), cliques_exclude(b) tells whether a clique holds both a and b, for b != a.
void cliques_focus(Cliques *cliques, Lit lit);
bool cliques_exclude(const Cliques *cliques, Lit lit);

static inline Span cliques_members(const Cliques *cliques, int clique) {
    int start = clique ? cliques->ends.at[clique - 1] : 0;
    return (Span){cliques->members.at + start, cliques->ends.at[clique] - start};
}

static inline Span cliques_of(const Cliques *cliques, Lit lit) {
    if (lit + 1 >= cliques->starts.size)
        return (Span){NULL, 0};
    int start = cliques->starts.at[lit];
    return (Span){cliques->uses + start, cliques->starts.at[lit + 1] - start};
}
