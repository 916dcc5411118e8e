// Cut-set inequalities: the capacity bought across a cut of the model's flow network must carry
// the demand behind it. See cuts/network/.
#include "cuts/network/shore.h"
#include "cuts/separators/separator.h"

static void (*const SEARCHES[])(Shore *shore) = {search_clusters, search_min_cuts, search_growth};

// Each search has an equal share of the budget that is left.
static void search_shores(Network *network) {
    Round *round = network->round;
    Shore shore = shore_create(network);
    int64_t limit = round->work_limit;
    for (int i = 0; i < COUNT_OF(SEARCHES); i++) {
        int64_t work = round->engine->work;
        round->work_limit = work + (limit - work) / (COUNT_OF(SEARCHES) - i);
        SEARCHES[i](&shore);
    }
    shore_free(&shore);
}

static void *create(Round *round) {
    (void)round;
    return NEW(bool);
}

// The network is read anew in each round, since the LP may have been rebuilt.
static void separate_cut_sets(Round *round) {
    bool *is_hopeless = round->state;
    if (*is_hopeless)
        return;
    Network network;
    *is_hopeless = !network_read(&network, round);
    if (!*is_hopeless)
        search_shores(&network);
    network_free(&network);
}

const Separator cut_sets_separator = {
    .name = "cut-set cuts",
    .option = offsetof(Options, cut_set_cuts),
    .effort = 30,
    .create = create,
    .destroy = free,
    .separate = separate_cut_sets,
};
