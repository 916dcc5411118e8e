// Which sub-master gets nodes, and which is asked for some.
//
// A master serves its own workers first, its sub-masters next, and its parent last, so that a node
// travels no further than it must. A group is topped up before it starves, from those that have
// plenty. Busy workers are disturbed only for workers that do starve.
#include "master/hierarchy.h"

// Where nodes abound they are soon done, and a worker needs many at once. So a low stock is a share
// of the mean, up to a limit.
enum { MEAN_PER_LOW_STOCK = 4, HIGHEST_LOW_STOCK = 8 };

// What the sub-masters lack.
typedef struct {
    int64_t low;      // the stock for each worker below which a group is short
    int64_t starving; // workers
    int64_t short_of; // nodes, up to a low stock
    int64_t workers;  // in the groups that are short
    int64_t asked;    // nodes that should be on their way
} Want;

static int64_t short_of(const Submaster *submaster, int64_t low) {
    const Supply *supply = &submaster->supply;
    return submaster_serves(submaster) ? MAX(low * supply->workers - supply->stock, 0) : 0;
}

static Want want_of(const Master *master) {
    Supply all = master_supply(master);
    int64_t low = all.stock / MAX(all.workers, 1) / MEAN_PER_LOW_STOCK;
    Want want = {.low = MIN(MAX(low, LOW_STOCK), HIGHEST_LOW_STOCK)};
    VEC_EACH (submaster, master->hierarchy->submasters) {
        want.asked += submaster->asked;
        if (short_of(submaster, want.low) == 0)
            continue;
        want.starving += MAX(-submaster->supply.stock, 0);
        want.short_of += short_of(submaster, want.low);
        want.workers += submaster->supply.workers;
    }
    return want;
}

// Its share of a pool of `nodes`.
static int64_t share_of(const Master *master, const Submaster *submaster, Want want,
                        int64_t nodes) {
    const Supply *supply = &submaster->supply;
    int64_t starving = MAX(-supply->stock, 0);
    if (short_of(submaster, want.low) == 0 || nodes <= 0)
        return 0;
    if (nodes <= want.starving)
        return (nodes * starving + want.starving - 1) / want.starving;
    int64_t spare = (nodes - want.starving) * supply->workers / (want.workers + master->workers);
    int64_t room = FULL_STOCK * want.low * supply->workers - MAX(supply->stock, 0);
    return starving + MIN(spare, room);
}

// What is missing here and above, less what has been asked for.
static Want want_in_all(const Master *master) {
    const Parent *parent = &master->hierarchy->parent;
    Want want = want_of(master);
    int64_t coming = master->pool.size - master_idle_workers(master) + want.asked;
    want.starving += (parent->urgent ? parent->owed : 0) - coming;
    want.short_of += parent->owed + want.low * master->workers - coming;
    return want;
}

static void ask(Submaster *submaster, int64_t nodes, bool urgent, Want *want) {
    if (nodes <= 0 || submaster->asked > 0 || !submaster_serves(submaster) ||
        submaster_copies(submaster) == 0)
        return;
    submaster->asked = nodes;
    submaster->urgent = urgent;
    submaster->asks_anew = true;
    want->starving -= nodes;
    want->short_of -= nodes;
}

static void ask_for_plenty(Submaster *submaster, Want *want) {
    const Supply *supply = &submaster->supply;
    // With room to spare, so that the next shortage is far off.
    if (supply->stock > FULL_STOCK * want->low * supply->workers)
        ask(submaster, MIN(FULL_STOCK * want->short_of, supply->stock / 2), false, want);
}

static void ask_for_the_starving(Submaster *submaster, Want *want) {
    const Supply *supply = &submaster->supply;
    if (supply->stock >= 0)
        ask(submaster, MIN(want->starving, (supply->stock + supply->workers + 1) / 2), true, want);
}

static void ask_own_workers(Master *master, Want *want) {
    int64_t wanted = MIN(want->starving, master->owners);
    for (int i = 0; i < master->members.size && master->owners_asked < wanted; i++) {
        int worker = master->next_to_ask = (master->next_to_ask + 1) % master->members.size;
        const Member *member = &master->members.at[worker];
        if (member->nodes.size > 0 && member->directive < HAND_OVER) {
            lease_direct(master, worker, HAND_OVER);
            master->hand_overs->calls++;
        }
    }
    want->starving -= master->owners_asked;
}

static Submaster *in_rotation(const Master *master, int step) {
    const Hierarchy *hierarchy = master->hierarchy;
    return &hierarchy->submasters.at[(hierarchy->next_served + step) % hierarchy->submasters.size];
}

void balance_all(Master *master) {
    Hierarchy *hierarchy = master->hierarchy;
    int count = hierarchy->submasters.size;
    Want want = want_of(master);
    int64_t nodes = master->pool.size;
    for (int i = 0; i < count; i++)
        submaster_lend(master, in_rotation(master, i),
                       share_of(master, in_rotation(master, i), want, nodes));
    want = want_in_all(master);
    for (int i = 0; i < count; i++)
        ask_for_plenty(in_rotation(master, i), &want);
    ask_own_workers(master, &want);
    for (int i = 0; i < count; i++)
        ask_for_the_starving(in_rotation(master, i), &want);
    VEC_EACH (submaster, hierarchy->submasters) {
        if (!submaster_serves(submaster) ||
            !(submaster->unsent > 0 || submaster->asks_anew || submaster->answer_due ||
              submaster_lacks_footing(master, submaster) ||
              submaster->incumbents_seen < master->incumbents_announced))
            continue;
        submaster_send(master, submaster);
        hierarchy->next_served = (hierarchy->next_served + 1) % count;
    }
}

void balance_one(Master *master, Submaster *submaster) {
    submaster_lend(master, submaster,
                   share_of(master, submaster, want_of(master), master->pool.size));
    Want want = want_in_all(master);
    ask_for_plenty(submaster, &want);
    ask_for_the_starving(submaster, &want);
    submaster_send(master, submaster);
}
