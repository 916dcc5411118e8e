// Shores by joining nodes. An arc with capacity to spare spoils any cut that it crosses, so its
// ends belong on one side. Nodes are joined along such arcs, as in Kruskal's algorithm and in
// Prim's, and each set on the way is tried.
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

static double drawn_pull(const Network *network, const Arc *arc, bool by_slack) {
    return pull_of(network, arc, by_slack) * (1 + 0.5 * random_unit(&network->round->random));
}

// Each cluster is a ring of nodes, which all name one of them.
typedef struct {
    int next, name;
    int size, tried_size; // of a node that names its cluster
} Clustered;

static void join(Shore *shore, Clustered *nodes, int a, int b) {
    if (nodes[a].size < nodes[b].size)
        SWAP(a, b);
    for (int node = b; nodes[node].name == b; node = nodes[node].next)
        nodes[node].name = a;
    SWAP(nodes[a].next, nodes[b].next);
    nodes[a].size += nodes[b].size;
    // Trying a large cluster after every step would take quadratic time.
    if (nodes[a].size <= nodes[a].tried_size + nodes[a].tried_size / 32)
        return;
    nodes[a].tried_size = nodes[a].size;
    shore_clear(shore);
    for (int i = 0, node = a; i < nodes[a].size; i++, node = nodes[node].next)
        shore_add_node(shore, node);
    shore_try(shore);
}

static void cluster(Shore *shore, bool by_slack) {
    const Network *network = shore->network;
    RankedVec arcs = {0};
    for (int a = 0; a < network->arcs.size; a++) {
        const Arc *arc = &network->arcs.at[a];
        if (arc->tail != OUTSIDE && arc->head != OUTSIDE)
            VEC_PUSH(arcs, (Ranked){a, -drawn_pull(network, arc, by_slack), 0});
    }
    ranked_sort(&arcs);
    network->round->engine->work += 15 * (int64_t)arcs.size + network->node_count;
    Clustered *nodes = NEW_ARRAY(Clustered, network->node_count);
    for (int node = 0; node < network->node_count; node++)
        nodes[node] = (Clustered){node, node, 1, 1};
    for (int i = 0; i < arcs.size && round_has_budget(network->round); i++) {
        const Arc *arc = &network->arcs.at[arcs.at[i].index];
        int a = nodes[network->balances.at[arc->tail].node].name;
        int b = nodes[network->balances.at[arc->head].node].name;
        if (a != b)
            join(shore, nodes, a, b);
    }
    free(nodes);
    VEC_FREE(arcs);
}

void search_clusters(Shore *shore) {
    for (int pass = 0; pass < 4 && round_has_budget(shore->network->round); pass++)
        cluster(shore, pass % 2);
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
            double pull = drawn_pull(network, arc, by_slack);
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
