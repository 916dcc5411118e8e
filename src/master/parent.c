// A sub-master as its parent's worker: what it does with a grant, and when and what it reports.
#include "master/hierarchy.h"

// Between two digests lies this long for each sibling, which bounds the parent's load.
#define DIGEST_SECONDS 25e-6
#define GRACE_SHARE 0.75 // of the parent's, so that the last digest comes in time
#define LONGEST_SILENCE 1.0

enum {
    PULSES_PER_TIMEOUT = 8,
    SIBLINGS_PER_SLICE = 8, // with more, routine digests grow rarer in proportion
    COPY_INTERVAL = 100,    // in times what a copy costs
    LEASED_NODE_BYTES = 200,
    LEAST_STALE_COPIES = 256,
    TAKEN_PER_SWAP = 16, // of the nodes that its workers take, one in so many is exchanged
    LARGEST_SWAP = 32,
};

static Parent *parent_of(const Master *master) {
    return &master->hierarchy->parent;
}

void parent_open(Master *master) {
    Options options = *master->options;
    options.share_rate /= MAX(master->setup.siblings / 2, 1);
    parent_of(master)->findings = exchange_create(master->job->reduced, &options);
    parent_of(master)->awaits_grant = true;
    master->exchange.credit = 0; // see master_appoint
    master->racing = false;
    master->seats = master->setup.rank + 1; // so that no two groups have the same seeds
    master->leased_nodes = 1; // stands for the rest of P, so that an empty pool is not the end
    master->pool.never_spills = true;
}

// Until it comes the group works on a root of its own, whose heuristics may find other solutions.
static void adopt_footing(Master *master, ByteVec *footing) {
    if (footing->size == 0 || master->exchange.footing_stage == FOOTING_FINAL)
        return;
    exchange_set_footing(&master->exchange, FOOTING_FINAL, footing);
    master->crew.next_review = 0;
    roles_recall(master, roles_spare_workers(master));
}

static void take_grant(Master *master, Grant *grant) {
    Parent *parent = parent_of(master);
    parent->grants++;
    parent->granted += grant->nodes.size;
    parent->believed.stock += grant->nodes.size;
    parent->holds |= grant->nodes.size > 0;
    parent->owed = grant->wanted;
    parent->urgent = grant->urgent;
    if (grant->incumbent)
        incumbent_inherit(master, grant->incumbent);
    exchange_publish(&master->exchange, &grant->findings, NO_AUTHOR);
    adopt_footing(master, &grant->footing);
    master->work += (int64_t)NODE_WORK * grant->nodes.size;
    while (grant->nodes.size > 0)
        node_pool_add(&master->pool, VEC_POP(grant->nodes));
    if (grant->stand == JOB_FINISHED)
        master_finish(master);
    else if (grant->stand == JOB_STOPPED)
        master_stop(master, "its parent has stopped");
    if (grant->stand != JOB_GOES_ON) {
        master->deadline = fmin(master->deadline, master->now + GRACE_SHARE * grant->grace);
        parent->told_of_end = grant->stand == JOB_FINISHED;
    }
    leases_grant(master);
    parent->awaits_grant = false;
    parent->turn_end = master->leases;
}

void parent_receive(Master *master, Message *message) {
    if (message->kind != MESSAGE_LEASE)
        return;
    Grant grant = {0};
    get_grant(&message->body, master->job->reduced, &grant);
    if (message_close(message, &master->failure))
        take_grant(master, &grant);
    grant_free(&grant);
}

static int64_t all_work(const Master *master) {
    return master->search_work + master->hierarchy->work_below;
}

static void give(Master *master, Digest *digest, int64_t count) {
    for (PackedNode *node; count > 0 && (node = node_pool_take(&master->pool, BEST_BOUND, 0));
         count--) {
        VEC_PUSH(digest->given, node);
        master->work += NODE_WORK;
    }
}

// Besides what it owes, it gives what it has no workers or no memory for. And it swaps a few of its
// best nodes, so that no group works on poor ones while another has more good ones than it can use.
static void give_nodes(Master *master, Digest *digest) {
    Parent *parent = parent_of(master);
    NodePool *pool = &master->pool;
    give(master, digest, master_supply(master).workers > 0 ? parent->owed : pool->size);
    while (pool->bytes > pool->limit && pool->size > (int64_t)FULL_STOCK * master->workers)
        give(master, digest, 1);
    int64_t swap =
        MIN((master->nodes_taken - parent->taken_at_swap) / TAKEN_PER_SWAP, LARGEST_SWAP);
    if (swap > 0 && pool->size - swap >= (int64_t)LOW_STOCK * master->workers) {
        give(master, digest, swap);
        digest->swapped = (int)swap;
        parent->taken_at_swap = master->nodes_taken;
    }
    parent->owed = 0;
}

static int64_t copy_work(const Master *master) {
    return (int64_t)master->pool.bytes + LEASED_NODE_BYTES * master->leased_nodes;
}

// The longer ago the last copy, the more a loss or a checkpoint gives up, and the more stale nodes
// the parent holds.
static bool copy_is_due(const Master *master, Supply supply) {
    const Parent *parent = parent_of(master);
    int64_t work = (all_work(master) - parent->work_at_copy) / MAX(supply.workers, 1);
    return supply.open == 0 || (!master->ending && work >= COPY_INTERVAL * copy_work(master)) ||
           parent->granted - parent->granted_at_copy > 2 * supply.open + LEAST_STALE_COPIES;
}

static bool append_block(void *copy, const ByteVec *block) {
    put_bytes(copy, block->at, block->size);
    return true;
}

static void add_copy(Master *master, Digest *digest) {
    Parent *parent = parent_of(master);
    digest->has_copy = true;
    digest->copied = master->pool.size + master->leased_nodes - 1;
    master_export(master, append_block, &digest->copy, &master->failure);
    master->hierarchy->untimed_work += copy_work(master);
    parent->holds = digest->copied > 0;
    parent->granted_at_copy = parent->granted;
    parent->work_at_copy = all_work(master);
}

static void add_verdict(Master *master, Digest *digest) {
    digest->bound = master_open_bound(master);
    digest->floor = master->floor;
    digest->root_bound = master->root_bound;
    digest->pruned = master->pruned;
    digest->doubt = master->doubt;
    memcpy(digest->doubt_why, master->doubt_why, REASON_SIZE);
    digest->unbounded = master->unbounded;
    if (master->ending)
        digest->stand = master->stopped ? JOB_STOPPED : JOB_FINISHED;
    memcpy(digest->stop_reason, master->stop_reason, REASON_SIZE);
    if (master_failure(master))
        digest->failure = *master_failure(master);
}

static void add_news(Master *master, Digest *digest) {
    Parent *parent = parent_of(master);
    if (parent->incumbents < master->incumbents)
        digest->solution = solution_copy(master->incumbent);
    exchange_read(&parent->findings, &parent->cursor, NO_AUTHOR, &digest->findings);
    digest->nodes = master->nodes - parent->nodes;
    digest->work = all_work(master) - parent->work;
    SWAP(digest->lost, parent->lost);
    parent->incumbents = master->incumbents;
    parent->nodes = master->nodes;
    parent->work = all_work(master);
}

static void send_digest(Master *master, Digest *digest, bool with_copy) {
    Parent *parent = parent_of(master);
    digest->serial = parent->digests++;
    digest->grants = parent->grants;
    digest->granted = parent->granted;
    if (!master->ending)
        give_nodes(master, digest);
    parent->believed = digest->supply = master_supply(master);
    if (with_copy || copy_is_due(master, digest->supply))
        add_copy(master, digest);
    add_news(master, digest);
    add_verdict(master, digest);
    hierarchy_post(master, MASTER_PARENT, message_digest(master->setup.parent_number, digest));
    digest_free(digest);
    parent->last_digest = parent->last_word = master->now;
    parent->awaits_grant = true;
}

void parent_send_digest(Master *master) {
    send_digest(master, &(Digest){0}, false);
}

void master_take_leave(Master *master, const RankReport *own) {
    Digest digest = {0};
    RankVec ranks = {0};
    master_ranks(master, &ranks);
    rank_add(&ranks.at[0], own);
    put_stats(&digest.accounts, &master->stats);
    put_ranks(&digest.accounts, &ranks);
    VEC_FREE(ranks);
    send_digest(master, &digest, master->stopped && master->options->checkpoint);
}

// How a stock stands, in the steps that the parent's decisions go by.
static int stock_level(Supply supply) {
    if (supply.stock < 0)
        return -1 + (int)(4 * supply.stock / MAX(supply.workers, 1));
    int level = 0;
    for (int64_t each = supply.stock / MAX(supply.workers, 1); each >= LOW_STOCK;
         each /= FULL_STOCK)
        level++;
    return level;
}

static bool has_pressing_news(const Master *master) {
    const Parent *parent = parent_of(master);
    Supply supply = master_supply(master);
    return parent->incumbents < master->incumbents || (parent->holds && supply.open == 0) ||
           (master->pool.size > 0 && (parent->owed > 0 || supply.workers == 0)) ||
           supply.workers != parent->believed.workers || parent->lost.size > 0 ||
           stock_level(supply) != stock_level(parent->believed);
}

static double next_digest(const Master *master) {
    const Parent *parent = parent_of(master);
    int siblings = master->setup.siblings;
    double soonest = parent->last_digest + DIGEST_SECONDS * siblings;
    if (has_pressing_news(master))
        return soonest;
    if (all_work(master) == parent->work && parent->owed == 0)
        return INFINITY;
    double period = master->options->slice_seconds * fmax(1, (double)siblings / SIBLINGS_PER_SLICE);
    return fmax(soonest, parent->last_digest + period);
}

void parent_attend(Master *master) {
    Parent *parent = parent_of(master);
    if (master->ending) {
        if (!parent->told_of_end)
            parent_send_digest(master);
        parent->told_of_end = true;
        parent->next_duty = master->now < master->deadline ? master->deadline : INFINITY;
        return;
    }
    if (!takes_turns(master) && master->now >= next_digest(master))
        parent_send_digest(master);
    double silence = fmin(master->options->worker_timeout / PULSES_PER_TIMEOUT, LONGEST_SILENCE);
    if (master->now >= parent->last_word + silence) {
        hierarchy_post(master, MASTER_PARENT,
                       message_create(MESSAGE_PULSE, master->setup.parent_number));
        parent->last_word = master->now;
    }
    parent->next_duty =
        fmin(parent->last_word + silence, takes_turns(master) ? INFINITY : next_digest(master));
}

double master_next_duty(const Master *master) {
    return parent_of(master)->next_duty;
}
