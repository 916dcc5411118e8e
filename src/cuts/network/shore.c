#include "cuts/network/shore.h"

#include "cuts/generator/generator.h"

#define MIN_DEPTH 0.02 // of a violation, in steps of the rounded demand

enum { MAX_DIVISORS = 5 };

// Which commodities are added up: those with net demand, with net supply, or both. The last is for
// links that the two directions share.
typedef enum { DEMANDS = 1, SUPPLIES = 2, BOTH = 3 } Kinds;

typedef struct {
    double at[MAX_DIVISORS];
    int size;
} Divisors;

Shore shore_create(Network *network) {
    Shore shore = {.network = network};
    VEC_RESIZE(shore.holds, network->balances.size);
    combination_reset(&shore.demands, network->commodity_count);
    combination_reset(&shore.loads, network->links.size);
    return shore;
}

void shore_free(Shore *shore) {
    VEC_FREE(shore->balances);
    VEC_FREE(shore->holds);
    table_free(&shore->tried);
    combination_free(&shore->demands);
    combination_free(&shore->loads);
    VEC_FREE(shore->inward);
    VEC_FREE(shore->outward);
}

void shore_clear(Shore *shore) {
    while (shore->balances.size > 0)
        shore->holds.at[VEC_POP(shore->balances)] = false;
    combination_clear(&shore->demands);
    shore->hash = 0;
}

void shore_add(Shore *shore, int balance) {
    const Balance *added = &shore->network->balances.at[balance];
    shore->holds.at[balance] = true;
    VEC_PUSH(shore->balances, balance);
    combination_add(&shore->demands, added->commodity, added->demand);
    shore->hash += random_next(&(Random){(uint64_t)balance});
    shore->network->round->engine->work += 2;
}

void shore_add_node(Shore *shore, int node) {
    Span members = lists_at(&shore->network->members, node);
    for (int i = 0; i < members.size; i++)
        shore_add(shore, members.at[i]);
}

// 1 or -1 if the commodity is added up, so that its demand is positive; else 0.
static int direction_of(const Shore *shore, int commodity, Kinds kinds) {
    double demand = shore->demands.coefs.at[commodity];
    return (demand > AT_BOUND && kinds & DEMANDS) - (demand < -AT_BOUND && kinds & SUPPLIES);
}

static void find_crossing_arcs(Shore *shore, Kinds kinds) {
    const Network *network = shore->network;
    VEC_CLEAR(shore->inward);
    VEC_CLEAR(shore->outward);
    VEC_EACH (balance, shore->balances) {
        int direction = direction_of(shore, network->balances.at[*balance].commodity, kinds);
        Span arcs = direction ? lists_at(&network->incident, *balance) : (Span){0};
        for (int i = 0; i < arcs.size; i++) {
            const Arc *arc = &network->arcs.at[arcs.at[i]];
            int other = arc_other_end(arc, *balance);
            if (other != OUTSIDE && shore->holds.at[other])
                continue;
            if ((arc->head == *balance) == (direction > 0))
                VEC_PUSH(shore->inward, arcs.at[i]);
            else if (arc->capacity > 0)
                VEC_PUSH(shore->outward, arcs.at[i]);
        }
        network->round->engine->work += 1 + arcs.size / 2;
    }
}

static void note_divisor(Divisors *divisors, double capacity, double count) {
    if (divisors->size == MAX_DIVISORS || capacity <= 0 || !is_fractional(count))
        return;
    for (int i = 0; i < divisors->size; i++)
        if (divisors->at[i] == capacity)
            return;
    divisors->at[divisors->size++] = capacity;
}

static Divisors find_divisors(const Shore *shore) {
    const Network *network = shore->network;
    Divisors divisors = {{INFINITY}, 1};
    VEC_EACH (index, shore->inward) {
        const Arc *arc = &network->arcs.at[*index];
        note_divisor(&divisors, arc->capacity, arc->open);
        const Link *link = arc->link == NO_LINK ? NULL : &network->links.at[arc->link];
        for (int i = 0; link && i < link->module_count; i++) {
            const Module *module = &network->modules.at[link->first_module + i];
            note_divisor(&divisors, module->capacity * link->scale, module->count);
        }
    }
    return divisors;
}

// Capacity that costs nothing comes off the demand, where it is used up.
static bool has_spent_base(const Link *link) {
    return fabs(link->base) > AT_BOUND && (link->slack <= AT_BOUND || link->module_count > 0);
}

static double unmet_demand(Shore *shore, Kinds kinds) {
    const Network *network = shore->network;
    double demand = 0;
    VEC_EACH (commodity, shore->demands.support)
        demand += direction_of(shore, *commodity, kinds) * shore->demands.coefs.at[*commodity];
    combination_clear(&shore->loads);
    VEC_EACH (index, shore->inward)
        if (network->arcs.at[*index].link != NO_LINK)
            combination_add(&shore->loads, network->arcs.at[*index].link, 0);
    VEC_EACH (index, shore->loads.support) {
        const Link *link = &network->links.at[*index];
        demand -= has_spent_base(link) ? link->base * link->scale : 0;
    }
    return demand;
}

static bool counts_by_modules(const Shore *shore, int index, const Quota *quota) {
    const Link *link = &shore->network->links.at[index];
    if (fabs(link->base) > AT_BOUND)
        return has_spent_base(link);
    return link_worth(shore->network, link, quota) <= shore->loads.coefs.at[index] + AT_BOUND;
}

// The violation that the inequality will have. Leaves the links' loads for this quota.
static double depth_of(Shore *shore, const Quota *quota) {
    const Network *network = shore->network;
    double worth = 0;
    combination_clear(&shore->loads);
    VEC_EACH (index, shore->inward) {
        const Arc *arc = &network->arcs.at[*index];
        if (arc->link == NO_LINK)
            worth += arc_worth(arc, quota);
        else
            combination_add(&shore->loads, arc->link, arc_worth(arc, quota));
    }
    VEC_EACH (link, shore->loads.support)
        worth += counts_by_modules(shore, *link, quota)
                     ? link_worth(network, &network->links.at[*link], quota)
                     : shore->loads.coefs.at[*link];
    VEC_EACH (index, shore->outward) {
        const Arc *arc = &network->arcs.at[*index];
        worth += MIN(0, quota_outflow(quota, arc->amount, arc->capacity, arc->open));
    }
    network->round->engine->work +=
        3 + shore->inward.size + shore->outward.size + 2 * (int64_t)shore->loads.support.size;
    return (quota->need - worth) / quota->step;
}

// Adds as much of the link as cancels the flows that it carries in.
static void add_link(Round *round, const Link *link) {
    const Linear *row = round->relaxed->rows[link->row];
    double factor = 0;
    for (int i = 0; i < row->size; i++) {
        double coef = link->sign * row->terms[i].coef;
        if (coef > 0)
            factor = MAX(factor, -round->sum.coefs.at[row->terms[i].var] / coef);
    }
    if (factor > 0)
        round_add_row(round, link->row, link->sign * (round->exact ? ceil(factor) : factor));
}

// Makes round->sum read: outflow - inflow + demand = 0.
static void add_up(Shore *shore, Kinds kinds, const Quota *quota) {
    const Network *network = shore->network;
    Round *round = network->round;
    combination_clear(&round->sum);
    VEC_EACH (index, shore->balances) {
        const Balance *balance = &network->balances.at[*index];
        int direction = direction_of(shore, balance->commodity, kinds);
        if (direction)
            round_add_row(round, balance->row, -direction * balance->factor);
    }
    for (int i = 0, size = round->sum.support.size; i < size && network->links.size > 0; i++) {
        int index = round->sum.support.at[i];
        int link = index < round->var_count ? network->link_of.at[index] : NO_LINK;
        if (link != NO_LINK && round->sum.coefs.at[index] < -1e-9 &&
            counts_by_modules(shore, link, quota))
            add_link(round, &network->links.at[link]);
    }
    combination_compact(&round->sum);
}

static bool try_kinds(Shore *shore, Kinds kinds) {
    find_crossing_arcs(shore, kinds);
    double demand = unmet_demand(shore, kinds), best_depth = MIN_DEPTH;
    if (demand <= AT_BOUND)
        return false;
    Divisors divisors = find_divisors(shore);
    Quota best = {0};
    for (int i = 0; i < divisors.size && divisors.size > 1; i++) {
        Quota quota = quota_of(demand, divisors.at[i]);
        double depth = quota.step > AT_BOUND ? depth_of(shore, &quota) : 0;
        if (depth > best_depth + AT_BOUND) {
            best = quota;
            best_depth = depth;
        }
    }
    if (best.divisor == 0)
        return false;
    depth_of(shore, &best);
    add_up(shore, kinds, &best);
    bool found = generate_cut_set(shore->network->round, 1, best.divisor);
    return found;
}

bool shore_try(Shore *shore) {
    uint32_t hash = hash_mix(0, shore->hash), cursor = hash;
    if (table_next(&shore->tried, hash, &cursor) >= 0)
        return false;
    table_insert(&shore->tried, hash, 0);
    shore->network->round->engine->work += 10 + shore->demands.support.size;
    int present = 0;
    VEC_EACH (commodity, shore->demands.support) {
        int direction = direction_of(shore, *commodity, BOTH);
        present |= direction > 0 ? DEMANDS : direction < 0 ? SUPPLIES : 0;
    }
    bool found = false;
    for (int kinds = DEMANDS; kinds <= BOTH; kinds++)
        if ((kinds & present) == kinds)
            found |= try_kinds(shore, kinds);
    return found;
}
