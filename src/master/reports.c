// What a report changes in P and A.
#include "master/state.h"

static void add_open_nodes(Master *master, const Member *member, Report *report) {
    master->work += (int64_t)NODE_WORK * report->open.size;
    VEC_EACH (node, report->open) {
        (*node)->home = member_home(master, member);
        node_pool_add(&master->pool, *node);
    }
    VEC_CLEAR(report->open);
}

static void begin_tree(Master *master, const Member *member, Report *report) {
    master->racing = false;
    master->crew.next_review = 0;
    add_open_nodes(master, member, report);
    for (int other = 0; other < master->members.size; other++)
        if (!master->options->deterministic)
            lease_direct(master, other, WRAP_UP);
}

// The tree begins with the root, once there is a final footing; or with the first split of it.
static void settle_root(Master *master, const Member *member, Report *report) {
    double bound = INFINITY;
    VEC_EACH (node, report->open)
        bound = fmin(bound, (*node)->bound);
    bool unsplit = report->open.size == 1 && packed_is_root(report->open.at[0]);
    if (master->racing && !member->tries_lp &&
        (!unsplit || master->exchange.footing_stage == FOOTING_FINAL))
        begin_tree(master, member, report);
    if (bound == INFINITY && !master->options->trace)
        master_finish(master);
    else
        floor_raise(master, bound);
}

static void settle_nodes(Master *master, Member *member, Report *report) {
    pace_observe(master, member, report);
    master->hand_overs->successes += member->directive == HAND_OVER && report->open.size > 1;
    lease_return_nodes(master, member, report->begun);
    add_open_nodes(master, member, report);
    // A search remembers its own conflicts, so one worker alone has no use for them here.
    if (!report->has_refuted || master->seats == 1)
        return;
    master->drops->calls++;
    if (report->refuted.size == 0)
        master_finish(master);
    else
        refutations_add(&master->refutations, &report->refuted);
}

// What holds whether or not the lease still stands. The rest of a report rests on its solution and
// on what it abandoned, so those come first.
static void take_facts(Master *master, int worker, const Report *report) {
    if (report->abandoned_why[0])
        doubt_raise(master, report->abandoned_bound, report->abandoned_why);
    if (report->solution)
        incumbent_consider(master, report->solution, worker);
    pruned_lower(master, report->pruned_bound);
    master->root_bound = fmax(master->root_bound, report->root_bound);
    if (report->unbounded) {
        master->unbounded = master->solution != NULL;
        doubt_raise(master, -INFINITY, "the model is unbounded if it has a solution");
        master_finish(master);
    }
    int workers = MAX(master->workers, 1);
    master->race_work += (double)report->work / workers;
    exchange_earn(&master->exchange, report->work, workers);
    master->shares->calls += report->findings.lemmas.size > 0;
    master->shares->successes +=
        exchange_publish(&master->exchange, &report->findings, master->members.at[worker].seat);
}

static void settle(Master *master, int worker, Report *report) {
    Member *member = &master->members.at[worker];
    member->lease = 0;
    member->account.leases++;
    member->account.nodes += report->nodes;
    member->account.foreign_lemmas_used += report->foreign_lemmas_used;
    master->nodes += report->nodes;
    master->search_work += report->work;
    if (member->lost) {
        master_warn(master, "worker %d answers again", worker);
        member_set(master, worker, member->joined, false);
    }
    if (report->failure != ERROR_NONE) {
        error_set(&master->failure, report->failure, "%s", report->failure_message);
        return;
    }
    // All see much the same at the root, and their repeats would outweigh what the tree shows.
    if (member->on_root && member->duty.role != ROLE_TRIALS &&
        (!master->racing || member->tries_lp))
        VEC_CLEAR(report->findings.pseudocosts);
    take_facts(master, worker, report);
    roles_observe(master, worker, report);
    if (member->nodes.size > 0)
        settle_nodes(master, member, report);
    else if (member->on_root && report->begun > 0 && (!master->ending || master->stopped))
        settle_root(master, member, report);
    restart_consider(master, report);
    if (member->joined)
        lease_await(master, worker);
}

// The worker with the oldest lease that still stands, or -1.
static int next_in_turn(const Master *master) {
    int oldest = -1;
    for (int worker = 0; worker < master->members.size; worker++) {
        const Member *member = &master->members.at[worker];
        if ((master_awaits(master, worker) || member->early) &&
            (oldest < 0 || member->lease < master->members.at[oldest].lease))
            oldest = worker;
    }
    return oldest;
}

// How far the leases had got at the end is a matter of timing, so their reports count only if the
// end was one too.
static bool reports_still_count(const Master *master) {
    return !master->ending || (master->stopped && !limit_reached(master));
}

// Reports count in the order of their leases, whenever they arrive.
void reports_settle_in_turn(Master *master) {
    for (int worker; reports_still_count(master) && (worker = next_in_turn(master)) >= 0;) {
        Report *report = master->members.at[worker].early;
        if (!report || master_failure(master))
            return;
        master->members.at[worker].early = NULL;
        settle(master, worker, report);
        report_free(report);
        free(report);
        leases_grant(master);
    }
}

void report_receive(Master *master, int worker, Report *report) {
    Member *member = &master->members.at[worker];
    member->account.busy += report->busy;
    member->account.communicating += report->communicating;
    if (!master->options->deterministic || master->seats == 1) {
        settle(master, worker, report);
        return;
    }
    member->early = COPY_ARRAY(report, 1);
    *report = (Report){0};
    reports_settle_in_turn(master);
}
