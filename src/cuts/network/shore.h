// A shore is a set of balances: one side of a cut through the network. Their sum says that the arcs
// across the cut must carry the shore's net demand in, or its net supply out. A shore is judged on
// the few arcs that carry flow, and only a promising one has its rows added up for the generator.
#pragma once

#include "cuts/network/network.h"

typedef struct {
    Network *network;
    IntVec balances;
    ByteVec holds; // by balance
    uint64_t hash;
    Table tried; // hashes

    // Scratch.
    Combination demands; // by commodity
    Combination loads;   // by link: what its arcs across the cut count for
    IntVec inward, outward;
} Shore;

Shore shore_create(Network *network);
void shore_free(Shore *shore);
void shore_clear(Shore *shore);
void shore_add(Shore *shore, int balance);
void shore_add_node(Shore *shore, int node);

// Offers the shore's cut-set inequalities if they look violated, unless it has been tried before.
// Returns whether the pool took one.
bool shore_try(Shore *shore);

// The searches for shores (min_cuts.c, growth.c).
void search_min_cuts(Shore *shore);
void search_growth(Shore *shore);
