// Who gets which nodes, and who is asked to give some up.
#include "master/state.h"

// A diving worker needs time to finish what it begins, or P would grow all the same.
#define DIVE_SECONDS 0.05

// A busy master lets a worker try a node for this much work, times the workers, before splitting
// it. Most nodes are done by then, and their splits would be messages for nothing.
enum { SPLIT_GRAIN = 1000 };

static int64_t nodes_left(const Master *master) {
    return MIN(MAX(master->options->node_limit - master->nodes, 0), ENDLESS_WORK);
}

static int64_t work_left(const Master *master) {
    double seconds = master->options->work_limit - work_in_seconds(master->search_work);
    return (int64_t)MIN(MAX(seconds / work_in_seconds(1), 0), (double)ENDLESS_WORK);
}

const char *limit_reached(const Master *master) {
    if (nodes_left(master) == 0 || work_left(master) == 0)
        return nodes_left(master) == 0 ? "node limit" : "work limit";
    return master->restarts.ready && master->doubt == INFINITY ? RESTART_REASON : NULL;
}

static bool is_asked(const Member *member) {
    return member->directive >= HAND_OVER;
}

static void send_lease(Master *master, int worker, Lease *lease) {
    Member *member = &master->members.at[worker];
    lease->number = member->lease = ++master->leases;
    lease->node_limit = nodes_left(master);
    lease->work_limit = work_left(master);
    lease->seed_offset = member->seat;
    lease->sharing = master->setup.sharing;
    if (lease->sharing)
        lease->lemma_quota = exchange_quota(&master->exchange, master->workers);
    exchange_read(&master->exchange, &member->cursor, member->seat, &lease->findings);
    member->slice = lease->slice;
    member->duty = lease->duty;
    member->tries_lp = lease->tries_lp;
    lease->wants_footing = roles_want_footing(master, lease);
    lease->footing_stage = master->exchange.footing_stage;
    if (member->cursor.footing < master->exchange.footings)
        lease->footing = master->exchange.footing;
    member->footing_sent = master->exchange.footings;
    member->last_heard = master->now;
    incumbent_send(master, worker);
    Packet *packet = message_lease(master->setup.number, lease);
    master->work += packet->bytes.size / BYTES_PER_WORK;
    master_post(master, worker, packet);
    findings_free(&lease->findings);
    lease->footing = (ByteVec){0};
}

void lease_grant_root(Master *master, int worker, Lease *lease) {
    Member *member = &master->members.at[worker];
    ByteVec scratch = {0};
    VEC_PUSH(lease->nodes, node_pack(&(Node){.bound = master->floor}, &scratch));
    lease->nodes.at[0]->estimate = master->floor;
    member->on_root = true;
    member->directive = GO_ON;
    send_lease(master, worker, lease);
    lease_free(lease);
    VEC_FREE(scratch);
}

int leases_starving(const Master *master) {
    return master->idle.size + roles_spare_workers(master);
}

static PackedNode *take_node(Master *master, const Member *member) {
    for (;;) {
        bool by_bound = ++master->nodes_taken % master->options->best_bound_every == 0;
        PackedNode *node = node_pool_take(&master->pool, by_bound ? BEST_BOUND : BEST_ESTIMATE,
                                          member_home(master, member));
        master->work += NODE_WORK;
        if (!node || !refutations_cover(&master->refutations, node))
            return node;
        master->drops->successes++;
        free(node);
    }
}

// Gives the last idle worker a batch of nodes, but no more than its share of the pool.
static void grant_nodes(Master *master) {
    int worker = VEC_LAST(master->idle);
    Member *member = &master->members.at[worker];
    Lease lease = {.slice = pace_slice(master, member),
                   .grain = master->pace.grain,
                   .duty = roles_tree_duty(master, member)};
    int64_t batch = MIN(member->batch, MAX(master->pool.size / master->workers, 1));
    for (PackedNode *node; member->nodes.size < batch && (node = take_node(master, member));)
        VEC_PUSH(member->nodes, node);
    if (member->nodes.size == 0)
        return;
    master->idle.size--;
    if (leases_starving(master) > master->pool.size) {
        lease.split = true;
        lease.slice = 0;
        lease.grain = MIN(lease.grain, (int64_t)SPLIT_GRAIN * master->workers);
    } else if (node_pool_is_crowded(&master->pool)) {
        lease.dive = true;
        lease.slice = MAX(lease.slice, (int64_t)(DIVE_SECONDS / WORK_SECONDS));
    } else if (pace_goes_deep(master, member)) {
        lease.dive = true;
        lease.grain = 0;
        lease.slice = pace_usual_slice(master);
    }
    lease.nodes = member->nodes;
    lease.wants_groundwork = master->restarts.wanted && !master->restarts.ready;
    member->on_root = false;
    member->directive = lease.split ? HAND_OVER : GO_ON;
    master->leased_nodes += member->nodes.size;
    master->owners++;
    master->owners_asked += is_asked(member);
    send_lease(master, worker, &lease);
}

static void ask_for_nodes(Master *master) {
    roles_recall(master, master->pool.size);
    int64_t missing = leases_starving(master) - master->pool.size;
    while (master->owners_asked < MIN(missing, master->owners)) {
        int worker = master->next_to_ask = (master->next_to_ask + 1) % master->members.size;
        const Member *member = &master->members.at[worker];
        if (member->nodes.size > 0 && !is_asked(member)) {
            lease_direct(master, worker, HAND_OVER);
            master->hand_overs->calls++;
        }
    }
}

void lease_await(Master *master, int worker) {
    Member *member = &master->members.at[worker];
    bool busy = roles_assign(master, worker);
    member->parked = !busy && (master->racing || !member->warm);
    if (!busy && !member->parked)
        VEC_PUSH(master->idle, worker);
}

static void serve_idle_workers(Master *master) {
    for (int pass = 0; pass < 2 && !master->ending; pass++) {
        while (master->idle.size > 0 && master->pool.size > 0 && !limit_reached(master))
            grant_nodes(master);
        if (pass == 0 && !limit_reached(master))
            roles_review(master);
    }
}

void leases_grant(Master *master) {
    if (master->ending && !master->stopped)
        return;
    serve_idle_workers(master);
    if (!master->racing && master->pool.size + master->leased_nodes == 0)
        master_finish(master);
    else if (limit_reached(master))
        master_stop(master, limit_reached(master));
    else if (!master->options->deterministic)
        ask_for_nodes(master);
}

void lease_repeat_directive(Master *master, int worker) {
    const Member *member = &master->members.at[worker];
    if (member->directive == GO_ON)
        return;
    Packet *packet = message_create(MESSAGE_DIRECT, master->setup.number);
    put_uint(&packet->bytes, (uint64_t)member->lease);
    put_uint(&packet->bytes, member->directive);
    master_post(master, worker, packet);
}

void lease_direct(Master *master, int worker, Directive directive) {
    Member *member = &master->members.at[worker];
    if (!member->lease || directive <= member->directive)
        return;
    master->owners_asked += member->nodes.size > 0 && !is_asked(member) && directive >= HAND_OVER;
    member->directive = directive;
    lease_repeat_directive(master, worker);
}

void lease_return_nodes(Master *master, Member *member, int from) {
    if (member->nodes.size == 0)
        return;
    master->owners--;
    master->owners_asked -= is_asked(member);
    master->leased_nodes -= member->nodes.size;
    while (member->nodes.size > from)
        node_pool_add(&master->pool, VEC_POP(member->nodes));
    packed_clear(&member->nodes);
}
