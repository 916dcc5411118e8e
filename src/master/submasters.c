// A master's sub-masters: the copies that it keeps for each, and what a digest changes in P and A.
#include "master/hierarchy.h"

// How long after its grace a stopped master waits for the nodes that its checkpoint should hold.
#define LONGEST_COPYING 10.0

// Its name in the exchange, where the workers go by their seats.
static int author_of(const Submaster *submaster) {
    return NO_AUTHOR - submaster->worker;
}

Submaster *submaster_at(const Master *master, int worker) {
    VEC_EACH (submaster, master->hierarchy->submasters)
        if (submaster->worker == worker)
            return submaster;
    return NULL;
}

static RankReport *account_of(const Master *master, int worker) {
    RankVec *ranks = &master->hierarchy->ranks;
    VEC_RESIZE(*ranks, MAX(ranks->size, worker + 1));
    return &ranks->at[worker];
}

void master_appoint(Master *master, int worker, int ranks, Packet *job) {
    Hierarchy *hierarchy = master->hierarchy;
    VEC_PUSH(hierarchy->submasters,
             (Submaster){
                 .worker = worker, .ranks = ranks, .last_heard = master->now, .bound = INFINITY});
    account_of(master, worker)->lost = false;
    // Saved credit would go in one burst to every worker of the tree, just as they wait for nodes.
    master->exchange.credit = fmin(master->exchange.credit, 0);
    hierarchy_post(master, worker, job);
    submaster_send(master, &VEC_LAST(hierarchy->submasters));
}

void submaster_lend(Master *master, Submaster *submaster, int64_t count) {
    for (PackedNode *node; count > 0 && (node = node_pool_take(&master->pool, BEST_BOUND, 0));
         count--) {
        VEC_PUSH(submaster->lent, node);
        submaster->unsent++;
        submaster->bound = fmin(submaster->bound, node->bound);
        submaster->granted++;
        submaster->supply.stock++;
        submaster->supply.open++;
        master->leased_nodes++;
        master->work += NODE_WORK;
    }
}

void submaster_send(Master *master, Submaster *submaster) {
    Grant grant = {
        .nodes.size = submaster->unsent, .wanted = submaster->asked, .urgent = submaster->urgent};
    if (submaster->unsent > 0)
        grant.nodes.at = submaster->lent.at + submaster->lent.size - submaster->unsent;
    if (master->ending) {
        grant.stand = master->stopped ? JOB_STOPPED : JOB_FINISHED;
        grant.grace = master->deadline - master->now;
    } else if (submaster->lost) {
        grant.stand = JOB_FINISHED; // as far as it goes: nothing that it says will count
    } else {
        grant.incumbent =
            submaster->incumbents_seen < master->incumbents ? master->incumbent : NULL;
        exchange_read(&master->exchange, &submaster->cursor, author_of(submaster), &grant.findings);
        if (submaster_lacks_footing(master, submaster)) {
            grant.footing = master->exchange.footing;
            submaster->cursor.footing = master->exchange.footings;
        }
    }
    bool has_news = grant.nodes.size > 0 || grant.incumbent || submaster->asks_anew ||
                    grant.footing.size > 0 ||
                    grant.findings.lemmas.size + grant.findings.pseudocosts.size > 0;
    if (has_news || grant.stand != JOB_GOES_ON || submaster->grants == 0 || takes_turns(master)) {
        submaster->grants++;
        submaster->turn = ++master->leases;
        hierarchy_post(master, submaster->worker, message_grant(master->setup.number, &grant));
    }
    submaster->incumbents_seen = master->incumbents;
    submaster->unsent = 0;
    submaster->asks_anew = submaster->answer_due = false;
    findings_free(&grant.findings);
}

// Frees all copies but those of the last nodes that it was lent.
static void drop_copies(Master *master, Submaster *submaster, int kept) {
    PackedVec *lent = &submaster->lent;
    int dropped = lent->size - kept;
    master->leased_nodes -= submaster->copied + dropped;
    for (int i = 0; i < dropped; i++)
        free(lent->at[i]);
    for (int i = 0; i < kept; i++)
        lent->at[i] = lent->at[dropped + i];
    lent->size = kept;
    submaster->copied = 0;
    VEC_FREE(submaster->copy);
}

void submaster_forget_copies(Master *master, Submaster *submaster) {
    drop_copies(master, submaster, 0);
    submaster->unsent = 0;
    submaster->bound = INFINITY;
}

static void take_copies_back(Master *master, Submaster *submaster) {
    int64_t count = 0;
    for (Reader in = reader_of(submaster->copy.at, (size_t)submaster->copy.size);
         reader_left(&in) > 0;) {
        Reader block = get_bytes(&in);
        count += node_pool_import(&master->pool,
                                  &(ByteVec){(uint8_t *)block.at, reader_left(&block), 0});
    }
    if (count != submaster->copied)
        fail_by_damage(&master->failure);
    master->leased_nodes -= submaster->lent.size;
    while (submaster->lent.size > 0)
        node_pool_add(&master->pool, VEC_POP(submaster->lent));
    submaster_forget_copies(master, submaster);
}

void submaster_lose(Master *master, Submaster *submaster) {
    submaster->lost = account_of(master, submaster->worker)->lost = true;
    submaster->supply = (Supply){0};
    submaster->asked = 0;
    take_copies_back(master, submaster);
    submaster_send(master, submaster);
    stats_tally(&master->stats, "lost sub-masters")->calls++;
    VEC_PUSH(master->hierarchy->newly_lost, submaster->worker);
    hierarchy_note_loss(master, master->setup.rank + submaster->worker);
}

static void digest_destroy(Digest *digest) {
    digest_free(digest);
    free(digest);
}

void submaster_free(Submaster *submaster) {
    VEC_EACH (digest, submaster->waiting)
        digest_destroy(*digest);
    VEC_FREE(submaster->waiting);
    packed_clear(&submaster->lent);
    VEC_FREE(submaster->lent);
    VEC_FREE(submaster->copy);
}

static int place_of(const Submaster *submaster, int64_t serial) {
    for (int i = 0; i < submaster->waiting.size; i++)
        if (submaster->waiting.at[i]->serial == serial)
            return i;
    return -1;
}

void submaster_receive(Master *master, Submaster *submaster, Message *message) {
    submaster->last_heard = master->now;
    if (message->kind != MESSAGE_REPORT || !submaster_serves(submaster))
        return;
    Digest *digest = NEW(Digest);
    get_digest(&message->body, master->job->reduced, digest);
    if (message_close(message, &master->failure) && digest->serial >= submaster->digests &&
        place_of(submaster, digest->serial) < 0)
        VEC_PUSH(submaster->waiting, digest);
    else
        digest_destroy(digest);
}

// The rest of a digest rests on its solution and on its doubt, so those come first.
static void take_facts(Master *master, Submaster *submaster, const Digest *digest) {
    master->nodes += digest->nodes;
    master->hierarchy->work_below += digest->work;
    doubt_raise(master, digest->doubt, digest->doubt_why);
    if (digest->solution) {
        int64_t before = master->incumbents;
        incumbent_consider(master, digest->solution, -1);
        if (master->incumbents > before)
            submaster->incumbents_seen = master->incumbents;
    }
    pruned_lower(master, digest->pruned);
    master->root_bound = fmax(master->root_bound, digest->root_bound);
    master->unbounded |= digest->unbounded && master->solution;
    exchange_publish(&master->exchange, &digest->findings, author_of(submaster));
    if (has_parent(master))
        exchange_publish(&master->hierarchy->parent.findings, &digest->findings, 0);
}

static void take_holdings(Master *master, Submaster *submaster, Digest *digest) {
    int64_t unseen = submaster->granted - digest->granted; // nodes that were still on their way
    if (unseen < 0 || unseen > submaster->lent.size) {
        fail_by_damage(&master->failure);
        return;
    }
    if (digest->has_copy) {
        drop_copies(master, submaster, (int)unseen);
        SWAP(submaster->copy, digest->copy);
        submaster->copied = digest->copied;
        master->leased_nodes += digest->copied;
    }
    submaster->bound = digest->bound;
    for (int64_t i = submaster->lent.size - unseen; i < submaster->lent.size; i++)
        submaster->bound = fmin(submaster->bound, submaster->lent.at[i]->bound);
    submaster->supply = digest->supply;
    submaster->supply.stock += unseen;
    submaster->supply.open += unseen;
    // Before its own nodes are in the pool, so that the best of them go on to another group.
    if (!master->ending)
        submaster_lend(master, submaster, digest->swapped);
    master->work += (int64_t)NODE_WORK * digest->given.size;
    while (digest->given.size > 0)
        node_pool_add(&master->pool, VEC_POP(digest->given));
}

static void take_digest(Master *master, Submaster *submaster, Digest *digest) {
    if (digest->failure.kind != ERROR_NONE) {
        error_set(&master->failure, digest->failure.kind, "%s", digest->failure.message);
        return;
    }
    take_facts(master, submaster, digest);
    if (master->ending && !master->stopped)
        return;
    take_holdings(master, submaster, digest);
    if (digest->stand == JOB_FINISHED)
        master_finish(master);
    else
        floor_raise(master, digest->floor);
    if (digest->stand == JOB_STOPPED)
        master_stop(master, digest->stop_reason);
}

static void take_accounts(Master *master, Submaster *submaster, const ByteVec *accounts) {
    Reader in = reader_of(accounts->at, (size_t)accounts->size);
    RankVec ranks = {0};
    get_stats(&in, &master->stats);
    get_ranks(&in, &ranks);
    if (!reader_expect_end(&in) || ranks.size > submaster->ranks)
        fail_by_damage(&master->failure);
    for (int i = 0; i < MIN(ranks.size, submaster->ranks); i++)
        rank_add(account_of(master, submaster->worker + i), &ranks.at[i]);
    VEC_FREE(ranks);
    submaster->ended = true;
}

bool submaster_settle(Master *master, Submaster *submaster, bool counts) {
    int place = submaster_serves(submaster) ? place_of(submaster, submaster->digests) : -1;
    if (place < 0)
        return false;
    Digest *digest = submaster->waiting.at[place];
    submaster->waiting.at[place] = VEC_LAST(submaster->waiting);
    submaster->waiting.size--;
    submaster->digests++;
    submaster->grants_seen = digest->grants;
    submaster->answer_due = true;
    if (digest->grants == submaster->grants)
        submaster->asked = 0;
    VEC_EACH (rank, digest->lost)
        hierarchy_note_loss(master, *rank);
    if (counts)
        take_digest(master, submaster, digest);
    if (digest->accounts.size > 0)
        take_accounts(master, submaster, &digest->accounts);
    digest_destroy(digest);
    return true;
}

bool submaster_is_awaited(const Master *master, const Submaster *submaster) {
    // One that has answered the call to stop is alive, and may have many nodes to pack.
    bool copying = master->stopped && master->options->checkpoint &&
                   submaster->grants_seen == submaster->grants;
    double extra = copying ? fmin(master->options->worker_timeout, LONGEST_COPYING) : 0;
    return submaster_serves(submaster) && master->now < master->deadline + extra;
}
