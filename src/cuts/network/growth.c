// Shores by growth. An arc with capacity to spare spoils any cut that it crosses, so its ends
// belong on one side. A shore starts from each node and takes in one neighbour after another along
// such arcs, with all their commodities.
#include "cuts/network/shore.h"

enum { MAX_GROWTH = 16 };

// How much of its capacity an arc has to spare, in modules; or how far it is open.
static double pull_of(const Network *network, const Arc *arc, bool by_slack) {
    const Link *link = arc->link == NO_LINK ? NULL : &network->links.at[arc->link];
    double open = 0, capacity = 0, slack = 0;
    for (int i = 0; link && i < link->module_count; i++) {
        const Module *module = &network->modules.at[link->first_module + i];
        open += module->count;
        capacity = MAX(capacity, module->capacity);
        slack = link->slack;
    }
    if (capacity == 0) {
        open = arc->open;
        capacity = arc->capacity;
        slack = capacity * open - arc->amount;
    }
    if (capacity == 0)
        return link && link->slack <= AT_BOUND ? 0 : 1;
    return by_slack ? slack / capacity + 0.1 * (open - floor(open - AT_BOUND)) : open;
}

// The node outside the shore with the strongest pull, or -1.
static int next_node(const Shore *shore, bool by_slack) {
    const Network *network = shore->network;
    int best = -1;
    double best_pull = -1;
    VEC_EACH (balance, shore->balances) {
        Span arcs = lists_at(&network->incident, *balance);
        for (int i = 0; i < arcs.size; i++) {
            const Arc *arc = &network->arcs.at[arcs.at[i]];
            int other = arc_other_end(arc, *balance);
            if (other == OUTSIDE || shore->holds.at[other])
                continue;
            double pull =
                pull_of(network, arc, by_slack) * (1 + 0.5 * random_unit(&network->round->random));
            if (pull > best_pull) {
                best = network->balances.at[other].node;
                best_pull = pull;
            }
        }
        network->round->engine->work += 1 + arcs.size;
    }
    return best;
}

void search_growth(Shore *shore) {
    const Network *network = shore->network;
    Round *round = network->round;
    int first = random_below(&round->random, network->node_count);
    for (int i = 0; i < network->node_count && round_has_budget(round); i++) {
        bool by_slack = random_below(&round->random, 2);
        shore_clear(shore);
        int node = (first + i) % network->node_count;
        for (int size = 1; node >= 0; size++) {
            shore_add_node(shore, node);
            shore_try(shore);
            node = size < MAX_GROWTH ? next_node(shore, by_slack) : -1;
        }
    }
}
