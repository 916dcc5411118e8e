// Puts the LP's solution on the network.
#include "cuts/network/network.h"

void network_free(Network *network) {
    VEC_FREE(network->balances);
    VEC_FREE(network->links);
    VEC_FREE(network->modules);
    VEC_FREE(network->arcs);
    VEC_FREE(network->link_of);
    VEC_FREE(network->ends);
    lists_free(&network->incident);
    lists_free(&network->members);
}

// A flow takes up as much of a link as its coefficient there. That gives each commodity its unit,
// by the first link that it meets, and then each link its scale.
static void weigh_commodities(Network *network) {
    double *weights = NEW_ARRAY(double, network->commodity_count);
    for (int l = 0; l < network->links.size; l++) {
        Link *link = &network->links.at[l];
        const Linear *row = network_row(network, link->row);
        for (int i = 0; i < row->size; i++) {
            Term term = row->terms[i];
            int balance = network->ends.at[2 * term.var];
            if (balance == OUTSIDE || network->link_of.at[term.var] != l)
                continue;
            double *weight = &weights[network->balances.at[balance].commodity];
            if (*weight == 0)
                *weight = fabs(term.coef);
            link->scale = MAX(link->scale, *weight / fabs(term.coef));
        }
        network->round->engine->work += 1 + row->size / 2;
    }
    VEC_EACH (balance, network->balances)
        if (weights[balance->commodity] > 0)
            balance->factor *= weights[balance->commodity];
    free(weights);
}

// `unpaired` is one more than the column's arc that has only one end yet, or 0. Returns whether the
// column's capacity can be bought.
static bool load_column(Network *network, int balance, int index, double coef, int *unpaired) {
    const Round *round = network->round;
    const Column *column = &round->columns.at[index];
    bool is_flow = index < round->var_count && network->ends.at[2 * index] != OUTSIDE;
    int link = is_flow ? network->link_of.at[index] : NO_LINK;
    Flow flow = flow_of(round, column, link != NO_LINK);
    double floor = column_floor(column, flow.side), unit = fabs(coef);
    coef *= side_sign(flow.side);
    if (isfinite(floor))
        network->balances.at[balance].demand -= coef * floor;
    if (flow.amount > AT_BOUND) {
        Arc *arc = *unpaired ? &network->arcs.at[*unpaired - 1] : NULL;
        if (arc && fabs(arc->unit - unit) <= 1e-9 * unit &&
            (coef > 0 ? arc->head : arc->tail) == OUTSIDE) {
            *unpaired = 0;
        } else {
            VEC_PUSH(network->arcs, (Arc){OUTSIDE, OUTSIDE, link, unit * MIN(flow.amount, 1e15),
                                          unit * flow.capacity, flow.open, unit});
            arc = &VEC_LAST(network->arcs);
            *unpaired = network->arcs.size;
        }
        *(coef > 0 ? &arc->head : &arc->tail) = balance;
    }
    return flow.switched || link != NO_LINK;
}

static bool load_arcs(Network *network) {
    Round *round = network->round;
    int *unpaired = NEW_ARRAY(int, round->var_count);
    bool bought = false;
    for (int b = 0; b < network->balances.size; b++) {
        const Balance *balance = &network->balances.at[b];
        const Linear *row = network_row(network, balance->row);
        for (int i = 0; i < row->size; i++) {
            Term term = row->terms[i];
            bought |=
                load_column(network, b, term.var, balance->factor * term.coef, &unpaired[term.var]);
        }
        load_column(network, b, round->var_count + balance->row, -balance->factor, &(int){0});
        round->engine->work += 4 + 2 * (int64_t)row->size;
    }
    free(unpaired);
    return bought;
}

static void list_arcs(Network *network) {
    IntVec pairs = {0};
    for (int a = 0; a < network->arcs.size; a++) {
        const Arc *arc = &network->arcs.at[a];
        if (arc->tail != OUTSIDE)
            lists_note(&pairs, arc->tail, a);
        if (arc->head != OUTSIDE)
            lists_note(&pairs, arc->head, a);
    }
    lists_fill(&network->incident, network->balances.size, &pairs);
    network->round->engine->work += pairs.size / 2;
    VEC_FREE(pairs);
}

bool network_read(Network *network, Round *round) {
    *network = (Network){.round = round};
    bool *is_link = NEW_ARRAY(bool, round->relaxed->model_row_count);
    network_read_links(network, is_link);
    if (network->links.size > 0 || round->bounds.size > 0)
        network_read_balances(network, is_link);
    free(is_link);
    if (network->balances.size == 0)
        return false;
    weigh_commodities(network);
    if (!load_arcs(network))
        return false;
    list_arcs(network);
    network_match_nodes(network);
    return true;
}
