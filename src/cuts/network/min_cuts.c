// Shores by minimum cuts. A balance with a demand must be reached from a supply over open arcs. So
// if each arc can carry as much as it is open, and less than 1 gets through, the minimum cut is
// violated. That cut is then opened fully, to find the next one behind it (Koch and Martin's nested
// cuts). The same holds for a supply, with the arcs reversed.
#include "cuts/network/shore.h"

#define ENOUGH 0.98

enum { MAX_NESTED = 10, MAX_PATHS = 200 };

typedef struct {
    int stamp; // of the target for which the rest holds
    double capacity, flow;
} Pipe;

// The shore is what the search from the target has reached, in that order.
typedef struct {
    Shore *shore;
    Pipe *pipes; // by arc
    int *via;    // by balance: the arc by which it was reached
    int target, stamp;
    double direction;
    Quota quota;
} Flooding;

static Pipe *pipe_of(Flooding *flooding, int index) {
    Pipe *pipe = &flooding->pipes[index];
    if (pipe->stamp == flooding->stamp)
        return pipe;
    const Network *network = flooding->shore->network;
    const Arc *arc = &network->arcs.at[index];
    double worth = arc_worth(arc, &flooding->quota);
    const Link *link = arc->link == NO_LINK ? NULL : &network->links.at[arc->link];
    if (link && link->base <= AT_BOUND)
        worth = MIN(worth, link_worth(network, link, &flooding->quota));
    *pipe = (Pipe){flooding->stamp, worth / flooding->quota.need, 0};
    return pipe;
}

static bool leads_to(const Flooding *flooding, const Arc *arc, int balance) {
    return (arc->head == balance) == (flooding->direction > 0);
}

// How much more the arc can bring to one of its ends.
static double room_towards(Flooding *flooding, int index, int balance) {
    const Pipe *pipe = pipe_of(flooding, index);
    return leads_to(flooding, &flooding->shore->network->arcs.at[index], balance)
               ? pipe->capacity - pipe->flow
               : pipe->flow;
}

// Sends what it can from a supply, over this arc to its end, and from there to the target.
static double augment(Flooding *flooding, int first_arc, int first_end) {
    const Arc *arcs = flooding->shore->network->arcs.at;
    double room = 1;
    for (int pass = 0; pass < 2; pass++) {
        for (int arc = first_arc, end = first_end;; end = arc_other_end(&arcs[arc], end)) {
            if (pass == 0)
                room = MIN(room, room_towards(flooding, arc, end));
            else
                flooding->pipes[arc].flow += leads_to(flooding, &arcs[arc], end) ? room : -room;
            if (end == flooding->target)
                break;
            arc = flooding->via[end];
        }
    }
    return room;
}

// Searches backwards from the target for a supply. Returns what it sent, or 0 at a minimum cut.
static double find_path(Flooding *flooding) {
    Shore *shore = flooding->shore;
    const Network *network = shore->network;
    shore_clear(shore);
    shore_add(shore, flooding->target);
    for (int next = 0; next < shore->balances.size; next++) {
        int balance = shore->balances.at[next];
        Span arcs = lists_at(&network->incident, balance);
        network->round->engine->work += arcs.size;
        for (int i = 0; i < arcs.size; i++) {
            int other = arc_other_end(&network->arcs.at[arcs.at[i]], balance);
            if ((other != OUTSIDE && shore->holds.at[other]) ||
                room_towards(flooding, arcs.at[i], balance) <= AT_BOUND)
                continue;
            if (other == OUTSIDE ||
                flooding->direction * network->balances.at[other].demand < -AT_BOUND)
                return augment(flooding, arcs.at[i], balance);
            flooding->via[other] = arcs.at[i];
            shore_add(shore, other);
        }
    }
    return 0;
}

static void open_cut(Flooding *flooding) {
    const Shore *shore = flooding->shore;
    VEC_EACH (balance, shore->balances) {
        Span arcs = lists_at(&shore->network->incident, *balance);
        for (int i = 0; i < arcs.size; i++) {
            const Arc *arc = &shore->network->arcs.at[arcs.at[i]];
            int other = arc_other_end(arc, *balance);
            if ((other == OUTSIDE || !shore->holds.at[other]) && leads_to(flooding, arc, *balance))
                pipe_of(flooding, arcs.at[i])->capacity = 1;
        }
        shore->network->round->engine->work += arcs.size / 2;
    }
}

static void flood(Flooding *flooding, int target, double demand) {
    flooding->target = target;
    flooding->stamp++;
    flooding->direction = demand > 0 ? 1 : -1;
    flooding->quota = quota_of(fabs(demand), INFINITY);
    double total = 0;
    for (int cuts = 0, paths = 0; total < ENOUGH && cuts < MAX_NESTED && paths < MAX_PATHS &&
                                  round_has_budget(flooding->shore->network->round);
         paths++) {
        double sent = find_path(flooding);
        total += sent;
        if (sent > 0)
            continue;
        shore_try(flooding->shore);
        open_cut(flooding);
        cuts++;
    }
}

void search_min_cuts(Shore *shore) {
    const Network *network = shore->network;
    Round *round = network->round;
    int count = network->balances.size, first = random_below(&round->random, count);
    Flooding flooding = {
        .shore = shore, .pipes = NEW_ARRAY(Pipe, network->arcs.size), .via = NEW_ARRAY(int, count)};
    for (int i = 0; i < count && round_has_budget(round); i++) {
        int target = (first + i) % count;
        if (fabs(network->balances.at[target].demand) > AT_BOUND)
            flood(&flooding, target, network->balances.at[target].demand);
    }
    free(flooding.pipes);
    free(flooding.via);
}
