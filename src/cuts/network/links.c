// Finds the rows that limit flows by capacity that can be bought.
#include "cuts/network/network.h"

// A row of integers whose coefficients are all alike is more likely a balance, and one that is no
// more than a variable bound is known as that.
static bool is_capacity_row(const Round *round, const Linear *row, double sign) {
    if (row->size < 2 || row->lower == row->upper || isinf(sign > 0 ? row->upper : row->lower))
        return false;
    int modules = 0;
    bool uniform = true, switched = false;
    for (int i = 0; i < row->size; i++) {
        const Column *column = &round->columns.at[row->terms[i].var];
        bool module = sign * row->terms[i].coef < 0;
        if (isinf(column->lower) || (module && !column->integer))
            return false;
        modules += module;
        switched |= module && column->binary;
        uniform &= column->integer && fabs(row->terms[i].coef) == fabs(row->terms[0].coef);
    }
    return modules > 0 && modules < row->size && !uniform && !(row->size == 2 && switched);
}

// A flow with several links goes by the one with the least slack.
static void add_link(Network *network, int index, double sign) {
    const Round *round = network->round;
    const Linear *row = network_row(network, index);
    Link link = {.row = index,
                 .sign = sign,
                 .base = sign > 0 ? row->upper : -row->lower,
                 .slack = column_gap(round_slack(round, index), sign > 0 ? ABOVE : BELOW),
                 .first_module = network->modules.size};
    for (int i = 0; i < row->size; i++) {
        const Column *column = &round->columns.at[row->terms[i].var];
        double coef = sign * row->terms[i].coef;
        int *known = &network->link_of.at[row->terms[i].var];
        link.base -= coef * column->lower;
        if (coef < 0 && column_gap(column, BELOW) > AT_BOUND)
            VEC_PUSH(network->modules, (Module){-coef, column_gap(column, BELOW)});
        if (coef > 0 && (*known == NO_LINK || link.slack < network->links.at[*known].slack))
            *known = network->links.size;
    }
    link.module_count = network->modules.size - link.first_module;
    VEC_PUSH(network->links, link);
}

void network_read_links(Network *network, bool *is_link) {
    Round *round = network->round;
    VEC_RESIZE(network->link_of, round->var_count);
    VEC_EACH (link, network->link_of)
        *link = NO_LINK;
    for (int r = 0; r < round->relaxed->model_row_count; r++) {
        const Linear *row = network_row(network, r);
        for (int sign = 1; sign >= -1 && !is_link[r]; sign -= 2) {
            is_link[r] = is_capacity_row(round, row, sign);
            if (is_link[r])
                add_link(network, r, sign);
        }
        round->engine->work += 1 + row->size / 2;
    }
}

double link_worth(const Network *network, const Link *link, const Quota *quota) {
    double worth = 0;
    for (int i = 0; i < link->module_count; i++) {
        const Module *module = &network->modules.at[link->first_module + i];
        worth += quota_worth(quota, module->capacity * link->scale) * module->count;
    }
    return worth;
}
