// Cut-set inequalities: the capacity bought across a cut of the model's flow network must carry
// the demand behind it. See cuts/network/.
#include "cuts/network/shore.h"
#include "cuts/separators/separator.h"

static void search_shores(Network *network) {
    Round *round = network->round;
    Shore shore = shore_create(network);
    int64_t limit = round->work_limit;
    round->work_limit -= (limit - round->engine->work) / 3;
    search_min_cuts(&shore);
    round->work_limit = limit;
    search_growth(&shore);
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
    .effort = 40,
    .create = create,
    .destroy = free,
    .separate = separate_cut_sets,
};
