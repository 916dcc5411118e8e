// The master's life, its members, and what it does with each message.
#include "master/hierarchy.h"
#include "master/state.h"

#include <stdarg.h>

// How long an ending master waits for last reports. One that has finished wants only statistics,
// and waits for no more than a share of the time that it took. In a tree, all that the report says
// of a group comes only then, over several hops.
#define GRACE_SECONDS 0.3
#define FINISHED_GRACE_SHARE 0.05
#define LEAST_TREE_GRACE 0.02
#define WATCHES_PER_TIMEOUT 8

Master *master_create(const MasterSetup *setup) {
    Master *master = NEW(Master);
    master->hierarchy = NEW(Hierarchy);
    const Job *job = master->job = setup->job;
    const Options *options = master->options = job->request.options;
    master->setup = *setup;
    master->pool = node_pool_create(1e6 * options->memory_limit, options->spill_directory);
    master->exchange = exchange_create(job->reduced, options);
    master->scale = objective_scale_of(job->reduced);
    master->floor = -INFINITY;
    master->threshold = master->tolerated = master->pruned = master->doubt = INFINITY;
    master->root_bound = -INFINITY;
    master->checks = stats_tally(&master->stats, "checker");
    master->drops = stats_tally(&master->stats, "dropped by master");
    master->shares = stats_tally(&master->stats, "shared lemmas");
    master->hand_overs = stats_tally(&master->stats, "hand-overs");
    master->losses = stats_tally(&master->stats, "lost workers");
    master->pool.spills = stats_tally(&master->stats, "spills, nodes");
    master->racing = true;
    if (has_parent(master))
        parent_open(master);
    if (job->infeasible)
        master_finish(master);
    return master;
}

static void member_free(Member *member) {
    packed_clear(&member->nodes);
    VEC_FREE(member->nodes);
    if (member->early)
        report_free(member->early);
    free(member->early);
}

void master_begin_again(Master *master, int64_t number) {
    VEC_EACH (member, master->members) {
        member_free(member);
        *member = (Member){.lost = member->lost, .account = member->account};
    }
    hierarchy_begin_again(master);
    node_pool_clear(&master->pool);
    refutations_free(&master->refutations);
    exchange_free(&master->exchange);
    master->refutations = (Refutations){0};
    master->exchange = exchange_create(master->job->reduced, master->options);
    master->scale = objective_scale_of(master->job->reduced);
    master->setup.number = number;
    master->leased_nodes = master->seats = master->workers = 0;
    master->owners = master->owners_asked = 0;
    master->floor = -INFINITY;
    master->race_work = 0;
    master->racing = true;
    master->ending = master->stopped = false;
    incumbent_project_again(master);
    if (master->job->infeasible)
        master_finish(master);
}

void master_destroy(Master *master) {
    if (!master)
        return;
    int worker;
    for (Packet *packet; (packet = master_next_packet(master, &worker));)
        packet_release(packet);
    VEC_EACH (member, master->members)
        member_free(member);
    hierarchy_free(master);
    VEC_FREE(master->members);
    VEC_FREE(master->idle);
    VEC_FREE(master->outbox);
    VEC_FREE(master->course);
    node_pool_clear(&master->pool);
    refutations_free(&master->refutations);
    exchange_free(&master->exchange);
    findings_free(&master->restarts.groundwork);
    solution_free(master->solution);
    solution_free(master->incumbent);
    packet_release(master->announcement);
    free(master->hierarchy);
    free(master);
}

void master_post(Master *master, int worker, Packet *packet) {
    RankReport *account = &master->members.at[worker].account;
    account->messages_received++;
    account->bytes_received += packet->bytes.size;
    master->work += MESSAGE_WORK;
    VEC_PUSH(master->outbox, (Envelope){worker, packet});
}

Packet *master_next_packet(Master *master, int *worker) {
    if (master->outbox_sent == master->outbox.size) {
        master->outbox_sent = master->outbox.size = 0;
        return NULL;
    }
    Envelope envelope = master->outbox.at[master->outbox_sent++];
    *worker = envelope.worker;
    return envelope.packet;
}

void master_warn(Master *master, const char *format, ...) {
    char message[2 * sizeof master->failure.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (master->setup.warning)
        master->setup.warning(master->setup.context, message);
}

static Member *member_at(const Master *master, int worker) {
    return worker >= 0 && worker < master->members.size ? &master->members.at[worker] : NULL;
}

void member_set(Master *master, int worker, bool joined, bool lost) {
    Member *member = &master->members.at[worker];
    master->workers += (joined && !lost) - (member->joined && !member->lost);
    member->joined = joined;
    member->account.lost = member->lost = lost;
    for (int i = master->idle.size - 1; (!joined || lost) && i >= 0; i--)
        if (master->idle.at[i] == worker)
            master->idle.at[i] = VEC_POP(master->idle);
}

void master_join(Master *master, int worker, bool near) {
    if (worker >= master->members.size)
        VEC_RESIZE(master->members, worker + 1);
    Member *member = &master->members.at[worker];
    if (member->joined)
        return;
    if (!member->loaded) {
        member->loaded = true;
        member->warm = false;
        member->seat = master->seats++;
        member->cursor = (Cursor){0};
        member->incumbents_seen = 0;
        member->batch = 1;
    }
    member->near = near;
    member_set(master, worker, true, member->lost && member->lease);
    if (master->ending)
        master_dismiss(master, worker);
    else if (!member->lease)
        lease_await(master, worker);
}

void master_enlist(Master *master, int worker, Packet *job) {
    VEC_RESIZE(master->members, MAX(master->members.size, worker + 1));
    master_post(master, worker, job);
    master_join(master, worker, false);
}

void master_leave(Master *master, int worker, Directive directive) {
    const Member *member = member_at(master, worker);
    if (!member)
        return;
    member_set(master, worker, false, member->lost);
    lease_direct(master, worker, directive);
}

void master_dismiss(Master *master, int worker) {
    Member *member = member_at(master, worker);
    if (!member || !member->loaded)
        return;
    member_set(master, worker, false, member->lost);
    member->loaded = false;
    member->accounts_due++;
    master_post(master, worker, message_create(MESSAGE_DISMISS, master->setup.number));
}

void master_lose(Master *master, int worker) {
    Member *member = member_at(master, worker);
    if (!member || member->lost)
        return;
    member_set(master, worker, member->joined, true);
    master->losses->calls++;
    VEC_PUSH(master->hierarchy->newly_lost, worker);
    hierarchy_note_loss(master, master->setup.rank + worker);
    if (!member->early) {
        lease_return_nodes(master, member, 0);
        lease_direct(master, worker, ABORT);
    }
    if (master->options->deterministic)
        reports_settle_in_turn(master);
}

bool master_awaits(const Master *master, int worker) {
    const Member *member = member_at(master, worker);
    return member && member->lease && !member->lost;
}

bool master_has_lost(const Master *master, int worker) {
    const Member *member = member_at(master, worker);
    const Submaster *submaster = submaster_at(master, worker);
    return submaster ? submaster->lost : member && member->lost;
}

int master_workers(const Master *master) {
    return master->workers;
}

int master_idle_workers(const Master *master) {
    return leases_starving(master);
}

static void end(Master *master, double grace) {
    if (master->ending)
        return;
    master->ending = true;
    master->last_workers = master->workers;
    master->hierarchy->last_workers = master_supply(master).workers - master->workers;
    master->deadline = master->now + grace;
    VEC_CLEAR(master->idle);
    VEC_EACH (submaster, master->hierarchy->submasters)
        if (submaster_serves(submaster))
            submaster_send(master, submaster);
    for (int worker = 0; worker < master->members.size; worker++)
        master_dismiss(master, worker);
}

void master_finish(Master *master) {
    master->racing = master->stopped = false;
    VEC_EACH (member, master->members)
        lease_return_nodes(master, member, member->nodes.size);
    VEC_EACH (submaster, master->hierarchy->submasters)
        submaster_forget_copies(master, submaster);
    node_pool_clear(&master->pool);
    double least = is_in_tree(master) ? LEAST_TREE_GRACE : 0;
    end(master, fmin(GRACE_SECONDS, fmax(FINISHED_GRACE_SHARE * master->now, least)));
}

void master_stop(Master *master, const char *reason) {
    if (master->ending)
        return;
    master->stopped = true;
    snprintf(master->stop_reason, sizeof master->stop_reason, "%.255s", reason);
    end(master, GRACE_SECONDS);
}

bool master_ending(const Master *master) {
    return master->ending;
}

static bool owes_report(const Master *master, int worker) {
    return master_awaits(master, worker) && !master->members.at[worker].early &&
           !hierarchy_holds_report(master, worker);
}

bool master_done(const Master *master) {
    if (!master->ending)
        return false;
    VEC_EACH (submaster, master->hierarchy->submasters)
        if (submaster_is_awaited(master, submaster))
            return false;
    for (int worker = 0; worker < master->members.size && master->now < master->deadline;
         worker++) {
        const Member *member = &master->members.at[worker];
        if ((!member->lost && member->accounts_due > 0) || owes_report(master, worker))
            return false;
    }
    return true;
}

bool master_stopped(const Master *master) {
    return master->stopped && !master_failure(master);
}

const Error *master_failure(const Master *master) {
    if (master->failure.kind != ERROR_NONE)
        return &master->failure;
    return master->pool.unread.kind != ERROR_NONE ? &master->pool.unread : NULL;
}

const Solution *master_solution(const Master *master) {
    return master->solution;
}

int64_t master_work(const Master *master) {
    return master->work + master->hierarchy->untimed_work;
}

static void receive_solution(Master *master, int worker, Message *message) {
    Solution *found = get_credited_solution(&message->body, master->job->reduced);
    if (message_close(message, &master->failure) && found && !master->options->deterministic)
        incumbent_consider(master, found, worker);
    solution_free(found);
}

static void receive_pulse(Master *master, int worker, Message *message) {
    int64_t lease = get_amount(&message->body);
    double bound = get_real(&message->body);
    const Member *member = &master->members.at[worker];
    if (!message_close(message, &master->failure) || lease != member->lease)
        return;
    if (!takes_turns(master))
        lease_repeat_directive(master, worker);
    if (member->on_root && !master->options->deterministic)
        floor_raise(master, bound);
}

static void receive_report(Master *master, int worker, Message *message, int64_t work) {
    Report report = {0};
    get_report(&message->body, master->job->reduced, &report);
    Member *member = &master->members.at[worker];
    // A report on any other lease is a repeat.
    if (message_close(message, &master->failure) && member->lease &&
        report.lease == member->lease && !member->early)
        hierarchy_take_report(master, worker, &report, work);
    report_free(&report);
}

static void receive_account(Master *master, int worker, Message *message) {
    Member *member = &master->members.at[worker];
    bool last = get_bool(&message->body);
    get_stats(&message->body, &master->stats);
    member->account.peak_memory = get_amount(&message->body);
    if (message_close(message, &master->failure) && last && member->accounts_due > 0)
        member->accounts_due--;
}

static void move_on(Master *master) {
    if (master_failure(master))
        master_stop(master, "failure");
    else if (master->pool.unwritten.kind != ERROR_NONE)
        master_stop(master, master->pool.unwritten.message);
    else
        leases_grant(master);
    hierarchy_attend(master);
}

static void receive_from_worker(Master *master, int worker, Message *message, int bytes,
                                int64_t work) {
    Member *member = &master->members.at[worker];
    member->last_heard = master->now;
    member->account.messages_sent++;
    member->account.bytes_sent += bytes;
    if (message->kind == MESSAGE_FOUND)
        receive_solution(master, worker, message);
    else if (message->kind == MESSAGE_PULSE)
        receive_pulse(master, worker, message);
    else if (message->kind == MESSAGE_REPORT)
        receive_report(master, worker, message, work);
    else if (message->kind == MESSAGE_ACCOUNT)
        receive_account(master, worker, message);
}

static void receive_message(Master *master, int worker, Message *message, int bytes) {
    Hierarchy *hierarchy = master->hierarchy;
    Submaster *submaster = submaster_at(master, worker);
    bool from_parent = worker == MASTER_PARENT && has_parent(master);
    if (message->job != (from_parent ? master->setup.parent_number : master->setup.number) ||
        !(from_parent || submaster || member_at(master, worker)))
        return;
    int64_t work = MESSAGE_WORK + bytes / BYTES_PER_WORK + hierarchy->submasters.size;
    *(takes_turns(master) ? &hierarchy->untimed_work : &master->work) += work;
    if (!from_parent && !submaster) {
        receive_from_worker(master, worker, message, bytes, work);
        return;
    }
    hierarchy->traffic.messages_received++;
    hierarchy->traffic.bytes_received += bytes;
    if (submaster)
        submaster_receive(master, submaster, message);
    else
        parent_receive(master, message);
}

void master_receive(Master *master, int worker, const Packet *packet) {
    Message message;
    if (message_open(packet, &message, &master->failure))
        receive_message(master, worker, &message, packet->bytes.size);
    move_on(master);
}

static void watch_workers(Master *master) {
    double timeout = master->options->worker_timeout, period = timeout / WATCHES_PER_TIMEOUT;
    // During a pause of the master's own, such as a suspended job, silence proves nothing.
    double pause = fmax(0, master->now - master->next_watch - period);
    master->next_watch = master->now + period;
    for (int worker = 0; worker < master->members.size; worker++) {
        Member *member = &master->members.at[worker];
        member->last_heard = fmin(member->last_heard + pause, master->now);
        if (owes_report(master, worker) && !member->near &&
            master->now > member->last_heard + timeout)
            master_lose(master, worker);
    }
    VEC_EACH (submaster, master->hierarchy->submasters) {
        submaster->last_heard = fmin(submaster->last_heard + pause, master->now);
        if (submaster_serves(submaster) && master->now > submaster->last_heard + timeout)
            submaster_lose(master, submaster);
    }
}

void master_tick(Master *master, double seconds) {
    master->now = seconds;
    if (master->ending) {
        hierarchy_attend(master);
        return;
    }
    if (seconds >= master->options->time_limit)
        master_stop(master, "time limit");
    if (seconds >= master->next_watch)
        watch_workers(master);
    if (seconds >= master->next_sample)
        course_sample(master);
    // Here rather than on arrival, so that a burst of incumbents makes one broadcast.
    if (master->incumbents_announced < master->incumbents && !master->options->deterministic) {
        master->incumbents_announced = master->incumbents;
        for (int worker = 0; worker < master->members.size; worker++)
            if (master->members.at[worker].joined && master_awaits(master, worker))
                incumbent_send(master, worker);
    }
    move_on(master);
}
