// The flow network that a model's rows describe, with the LP's solution on it (after Achterberg and
// Raack, "The MCF-separator").
//
// A balance is a row that reads inflow - outflow = demand. Balances that share columns make up a
// commodity. A link is a row that limits some flows by modules, which are integers that buy
// capacity. Balances of different commodities that meet the same links belong to one node.
//
// The network only suggests which rows to add up. Any sum of rows is valid, so a model that is
// misread loses cuts, and never a solution.
#pragma once

#include "cuts/generator/demand.h"

enum { OUTSIDE = -1, NO_LINK = -1 };

typedef struct {
    int row;
    double factor; // times the row's equation, this is inflow - outflow - demand
    double demand;
    int commodity, node;
} Balance;

// A column that carries flow at x, in the units of its commodity. A row's slack may be one.
typedef struct {
    int tail, head; // balances, or OUTSIDE
    int link;
    double amount, capacity, open; // as in Flow
    double unit;                   // of the column
} Arc;

typedef struct {
    double capacity, count; // at x
} Module;

// sign * row reads: flows <= base + capacities of modules.
typedef struct {
    int row;
    double sign, base, slack;
    int first_module, module_count; // of those that are bought at x
    double scale;                   // from the row's units to the commodities'
} Link;

typedef struct {
    Round *round;
    VEC(Balance) balances;
    VEC(Link) links;
    VEC(Module) modules;
    VEC(Arc) arcs;
    IntVec link_of; // by variable
    IntVec ends;    // two for each variable: the balances in which it is a flow, or OUTSIDE
    Lists incident; // the arcs of each balance
    Lists members;  // the balances of each node
    int commodity_count, node_count;
} Network;

// Reads the round's model rows. Fails if they hold no network whose capacity can be bought.
bool network_read(Network *network, Round *round);
void network_free(Network *network);

// The steps of network_read, in their order.
void network_read_links(Network *network, bool *is_link);
void network_read_balances(Network *network, const bool *is_link);
void network_match_nodes(Network *network);

static inline const Linear *network_row(const Network *network, int row) {
    return network->round->relaxed->rows[row];
}

static inline int arc_other_end(const Arc *arc, int balance) {
    return arc->head == balance ? arc->tail : arc->head;
}

// What an arc that leads in counts for, apart from its link.
static inline double arc_worth(const Arc *arc, const Quota *quota) {
    return arc->capacity > 0 ? MIN(arc->amount, quota_worth(quota, arc->capacity) * arc->open)
                             : arc->amount;
}

// What a link's modules count for.
double link_worth(const Network *network, const Link *link, const Quota *quota);
