// Groups balances into nodes. The balance with the most linked flows that has no node founds one.
// From each other commodity it takes the balance that has the greatest share of its linked flows on
// the founder's links, if that is over half.
#include "cuts/network/network.h"

enum { NO_NODE = -1 };

typedef struct {
    Network *network;
    int *linked, *shared; // by balance: its flows that have a link, and that have the founder's
    int *best;            // by commodity: one more than a balance, or 0
    int *visitor;         // by link: one more than the last founder
    IntVec met;           // the balances with a share
} Matcher;

static void visit_link(Matcher *matcher, int link, int commodity) {
    const Network *network = matcher->network;
    const Linear *row = network_row(network, network->links.at[link].row);
    for (int i = 0; i < row->size; i++) {
        Var var = row->terms[i].var;
        for (int end = 0; end < 2 && network->link_of.at[var] == link; end++) {
            int b = network->ends.at[2 * var + end];
            if (b != OUTSIDE && network->balances.at[b].node == NO_NODE &&
                network->balances.at[b].commodity != commodity && matcher->shared[b]++ == 0)
                VEC_PUSH(matcher->met, b);
        }
    }
    network->round->engine->work += row->size;
}

static double share_of(const Matcher *matcher, int balance) {
    return matcher->shared[balance] / (matcher->linked[balance] + 0.01);
}

static void found_node(Matcher *matcher, int founder) {
    Network *network = matcher->network;
    Balance *balances = network->balances.at;
    const Linear *row = network_row(network, balances[founder].row);
    balances[founder].node = network->node_count++;
    for (int i = 0; i < row->size && network->commodity_count > 1; i++) {
        int link = network->link_of.at[row->terms[i].var];
        if (link == NO_LINK || matcher->visitor[link] == founder + 1)
            continue;
        matcher->visitor[link] = founder + 1;
        visit_link(matcher, link, balances[founder].commodity);
    }
    VEC_EACH (b, matcher->met) {
        int *best = &matcher->best[balances[*b].commodity];
        if (share_of(matcher, *b) > (*best ? share_of(matcher, *best - 1) : 0.5))
            *best = *b + 1;
    }
    VEC_EACH (b, matcher->met) {
        int *best = &matcher->best[balances[*b].commodity];
        if (*best)
            balances[*best - 1].node = balances[founder].node;
        *best = matcher->shared[*b] = 0;
    }
    VEC_CLEAR(matcher->met);
}

void network_match_nodes(Network *network) {
    int count = network->balances.size;
    Matcher matcher = {.network = network,
                       .linked = NEW_ARRAY(int, count),
                       .shared = NEW_ARRAY(int, count),
                       .best = NEW_ARRAY(int, network->commodity_count),
                       .visitor = NEW_ARRAY(int, network->links.size)};
    for (int i = 0; i < network->ends.size && network->links.size > 0; i++)
        if (network->ends.at[i] != OUTSIDE)
            matcher.linked[network->ends.at[i]] += network->link_of.at[i / 2] != NO_LINK;
    RankedVec founders = {0};
    for (int b = 0; b < count; b++) {
        network->balances.at[b].node = NO_NODE;
        VEC_PUSH(founders, (Ranked){b, 0, matcher.linked[b]});
    }
    ranked_sort(&founders);
    VEC_EACH (founder, founders)
        if (network->balances.at[founder->index].node == NO_NODE)
            found_node(&matcher, founder->index);
    IntVec pairs = {0};
    for (int b = 0; b < count; b++)
        lists_note(&pairs, network->balances.at[b].node, b);
    lists_fill(&network->members, network->node_count, &pairs);
    network->round->engine->work += 8 * (int64_t)count + network->ends.size / 8;
    VEC_FREE(pairs);
    VEC_FREE(founders);
    VEC_FREE(matcher.met);
    free(matcher.linked);
    free(matcher.shared);
    free(matcher.best);
    free(matcher.visitor);
}
