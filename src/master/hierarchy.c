// What a master in a tree does beyond leases, and the order in which it does so.
//
// In a deterministic run, a sub-master's digest takes its turn among the reports, and gets exactly
// one grant in answer. The sub-master takes no report between the two, and sends the next digest
// when the leases that were out at the grant have come back.
#include "master/hierarchy.h"

#include "master/block.h"

void hierarchy_post(Master *master, int to, Packet *packet) {
    RankReport *traffic = &master->hierarchy->traffic;
    traffic->messages_sent++;
    traffic->bytes_sent += packet->bytes.size;
    VEC_PUSH(master->outbox, (Envelope){to, packet});
    // Copies and pulses go when they are due, so they must not bear on the pace of leases.
    master->hierarchy->untimed_work += MESSAGE_WORK + packet->bytes.size / BYTES_PER_WORK;
}

void hierarchy_note_loss(Master *master, int rank) {
    if (has_parent(master))
        VEC_PUSH(master->hierarchy->parent.lost, rank);
    else
        master_warn(master, "worker %d does not answer; others take over its work", rank);
}

int master_next_lost(Master *master) {
    IntVec *lost = &master->hierarchy->newly_lost;
    return lost->size > 0 ? VEC_POP(*lost) : -1;
}

Supply master_supply(const Master *master) {
    Supply supply = {.workers = master->workers,
                     .stock = master->pool.size - master_idle_workers(master),
                     .open = master->pool.size + master->leased_nodes - has_parent(master)};
    supply.busy = supply.workers - master_idle_workers(master);
    VEC_EACH (submaster, master->hierarchy->submasters) {
        int64_t copies = submaster_copies(submaster);
        supply.workers += submaster->supply.workers;
        supply.busy += submaster->supply.busy;
        supply.stock += submaster->supply.stock;
        supply.open += copies > 0 ? MAX(submaster->supply.open, 1) - copies : 0;
    }
    return supply;
}

bool work_is_spent(const Master *master) {
    int64_t below = master->hierarchy->work_below;
    return below > 0 && work_in_seconds(master->search_work + below) >= master->options->work_limit;
}

static bool export_leased(Master *master, bool (*write)(void *context, const ByteVec *block),
                          void *context) {
    PackedVec leased = {0};
    VEC_EACH (member, master->members)
        VEC_EACH (node, member->nodes)
            VEC_PUSH(leased, *node);
    VEC_EACH (submaster, master->hierarchy->submasters)
        VEC_EACH (node, submaster->lent)
            VEC_PUSH(leased, *node);
    if (leased.size == 0)
        return true;
    ByteVec plain = {0}, block = {0};
    put_nodes(&plain, leased.at, leased.size);
    block_pack(&plain, &block);
    bool written = write(context, &block);
    VEC_FREE(leased);
    VEC_FREE(plain);
    VEC_FREE(block);
    return written;
}

bool master_export(Master *master, bool (*write)(void *context, const ByteVec *block),
                   void *context, Error *error) {
    bool written = export_leased(master, write, context);
    VEC_EACH (submaster, master->hierarchy->submasters) {
        Reader in = reader_of(submaster->copy.at, (size_t)submaster->copy.size);
        while (written && reader_left(&in) > 0) {
            Reader block = get_bytes(&in);
            written = write(context, &(ByteVec){(uint8_t *)block.at, reader_left(&block), 0});
        }
    }
    return written && node_pool_export(&master->pool, write, context, error);
}

// The findings may rest on the report's solution, which the same digest will carry.
static void settle_report(Master *master, int worker, Report *report) {
    Member *member = &master->members.at[worker];
    rank_add_role(&member->account, role_name(member->duty.role), report->busy);
    if (has_parent(master) && !master->ending && report->failure == ERROR_NONE) {
        Exchange *findings = &master->hierarchy->parent.findings;
        if (member->on_root)
            VEC_CLEAR(report->findings.pseudocosts); // all see much the same at the root
        exchange_earn(findings, report->work, MAX(master->workers, 1));
        exchange_publish(findings, &report->findings, 0);
    }
    report_receive(master, worker, report);
}

bool hierarchy_holds_report(const Master *master, int worker) {
    const Hierarchy *hierarchy = master->hierarchy;
    return worker < hierarchy->waiting.size && hierarchy->waiting.at[worker].report;
}

void hierarchy_take_report(Master *master, int worker, Report *report, int64_t work) {
    Hierarchy *hierarchy = master->hierarchy;
    if (!takes_turns(master)) {
        settle_report(master, worker, report);
    } else if (!hierarchy_holds_report(master, worker)) {
        VEC_RESIZE(hierarchy->waiting, master->members.size);
        hierarchy->waiting.at[worker] = (Waiting){COPY_ARRAY(report, 1), work};
        *report = (Report){0};
    }
}

static void waiting_free(Waiting *waiting) {
    if (waiting->report)
        report_free(waiting->report);
    free(waiting->report);
    *waiting = (Waiting){0};
}

static bool settle_waiting(Master *master, int worker) {
    Hierarchy *hierarchy = master->hierarchy;
    if (!hierarchy_holds_report(master, worker))
        return false;
    Waiting *waiting = &hierarchy->waiting.at[worker];
    hierarchy->untimed_work -= waiting->work;
    master->work += waiting->work;
    settle_report(master, worker, waiting->report);
    waiting_free(waiting);
    return true;
}

typedef struct {
    int64_t lease; // INT64_MAX if none is out
    int worker;
    Submaster *submaster; // or NULL
} Turn;

static Turn next_turn(const Master *master) {
    Turn turn = {.lease = INT64_MAX, .worker = INT32_MAX};
    for (int worker = 0; worker < master->members.size; worker++)
        if ((master_awaits(master, worker) || hierarchy_holds_report(master, worker)) &&
            master->members.at[worker].lease < turn.lease)
            turn = (Turn){master->members.at[worker].lease, worker, NULL};
    VEC_EACH (submaster, master->hierarchy->submasters)
        if (submaster_serves(submaster) && submaster->turn < turn.lease)
            turn = (Turn){submaster->turn, submaster->worker, submaster};
    return turn;
}

static void grant_leases(Master *master) {
    if (work_is_spent(master))
        master_stop(master, "work limit");
    leases_grant(master);
}

// Returns whether there may be another.
static bool take_turn(Master *master) {
    Parent *parent = &master->hierarchy->parent;
    if (master->ending || master_failure(master) || parent->awaits_grant)
        return false;
    Turn turn = next_turn(master);
    if (has_parent(master) && turn.lease > parent->turn_end) {
        parent_send_digest(master);
        return false;
    }
    if (turn.submaster ? !submaster_settle(master, turn.submaster, true)
                       : !settle_waiting(master, turn.worker))
        return false;
    grant_leases(master);
    if (turn.submaster && !master->ending)
        balance_one(master, turn.submaster);
    return true;
}

// How far the others had got at the end is a matter of timing, so in a deterministic run what they
// say counts only if the end was one too.
static void hear_all_out(Master *master) {
    bool counts = !takes_turns(master) ||
                  (master->stopped && !limit_reached(master) && !work_is_spent(master));
    for (int worker = 0; counts && worker < master->hierarchy->waiting.size; worker++)
        settle_waiting(master, worker);
    VEC_EACH (submaster, master->hierarchy->submasters)
        while (submaster_settle(master, submaster, counts))
            continue;
    grant_leases(master);
}

// Only the top master's own workers split the root, and a server may have recalled them all.
static void let_groups_begin(Master *master) {
    if (!master->racing || master->workers > 0 || master_supply(master).workers == 0)
        return;
    ByteVec scratch = {0};
    node_pool_add(&master->pool,
                  node_pack(&(Node){.bound = master->floor, .estimate = master->floor}, &scratch));
    master->racing = false;
    VEC_FREE(scratch);
}

void hierarchy_attend(Master *master) {
    if (!is_in_tree(master))
        return;
    while (takes_turns(master) && take_turn(master))
        continue;
    if (master->ending || !takes_turns(master))
        hear_all_out(master);
    if (master_failure(master))
        master_stop(master, "failure");
    if (!master->ending && !takes_turns(master)) {
        let_groups_begin(master);
        balance_all(master);
    }
    if (has_parent(master))
        parent_attend(master);
}

void master_ranks(const Master *master, RankVec *ranks) {
    const Hierarchy *hierarchy = master->hierarchy;
    VEC_RESIZE(*ranks, MAX(MAX(master->members.size, hierarchy->ranks.size), 1));
    RankReport own = hierarchy->traffic;
    for (int worker = 0; worker < master->members.size; worker++) {
        RankReport account = master->members.at[worker].account;
        if (worker == 0)
            account.messages_sent = account.bytes_sent = account.messages_received =
                account.bytes_received = 0;
        rank_add(&ranks->at[worker], &account);
        own.messages_sent += account.messages_received;
        own.bytes_sent += account.bytes_received;
        own.messages_received += account.messages_sent;
        own.bytes_received += account.bytes_sent;
    }
    rank_add(&ranks->at[0], &own);
    for (int worker = 0; worker < hierarchy->ranks.size; worker++)
        rank_add(&ranks->at[worker], &hierarchy->ranks.at[worker]);
}

void hierarchy_begin_again(Master *master) {
    Hierarchy *hierarchy = master->hierarchy;
    VEC_EACH (submaster, hierarchy->submasters)
        submaster_free(submaster);
    VEC_FREE(hierarchy->submasters);
    VEC_EACH (waiting, hierarchy->waiting)
        waiting_free(waiting);
    VEC_FREE(hierarchy->waiting);
    VEC_FREE(hierarchy->newly_lost);
}

void hierarchy_free(Master *master) {
    Hierarchy *hierarchy = master->hierarchy;
    hierarchy_begin_again(master);
    VEC_FREE(hierarchy->ranks);
    exchange_free(&hierarchy->parent.findings);
    VEC_FREE(hierarchy->parent.lost);
}
