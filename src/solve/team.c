#include "solve/team.h"

static double now_of(const Team *team) {
    return team->transport->now(team->transport);
}

static int fan_out_of(const Team *team) {
    return (int)team->options->fan_out;
}

static void deliver(Team *team) {
    Transport *transport = team->transport;
    int64_t work = master_work(team->master);
    transport->charge(transport, work - team->charged);
    team->charged = work;
    int to;
    for (Packet *packet; (packet = master_next_packet(team->master, &to));) {
        if (to == 0)
            team->send_to_self(team->context, packet);
        else
            transport->send(transport, to == MASTER_PARENT ? team->parent : transport->rank + to,
                            packet);
    }
}

TeamTurn team_begin_turn(const Team *team) {
    return (TeamTurn){now_of(team), team->mastering, master_work(team->master)};
}

void team_end_turn(Team *team, TeamTurn turn) {
    deliver(team);
    if (master_work(team->master) > turn.work)
        team->mastering = turn.mastering + now_of(team) - turn.start;
}

static double *silent_until(const Team *team, int rank) {
    DoubleVec *until = &team->cluster->silent_until;
    VEC_RESIZE(*until, MAX(until->size, rank + 1));
    return &until->at[rank];
}

void team_enlist(Team *team, Span span) {
    int worker = span.first - team->transport->rank;
    double *until = silent_until(team, span.first);
    if (*until == 0)
        *until = team->cluster->listened + now_of(team) - team->recruited_at +
                 team->options->worker_timeout;
    VEC_PUSH(team->ranks, span.first);
    Packet *job = briefing_for(&team->cluster->briefing, span.first, team->job);
    if (span.count > 1)
        master_appoint(team->master, worker, span.count, job);
    else
        master_enlist(team->master, worker, job);
    deliver(team);
}

// A rank that has long been silent is sent nothing, which would only pile up on the way to it.
static void enlist_children(Team *team, Span span) {
    for (int i = 0; i < layout_children(span, fan_out_of(team)); i++) {
        Span child = layout_child(span, fan_out_of(team), i);
        if (master_ending(team->master))
            return;
        if (!cluster_has_given_up(team->cluster, child.first))
            team_enlist(team, child);
        else if (child.count > 1)
            enlist_children(team, child);
        else
            VEC_PUSH(team->absent, child.first);
    }
}

static void plan_ping(Team *team) {
    team->next_ping =
        now_of(team) + fmax(team->options->worker_timeout, LEAST_PATIENCE / TIMEOUTS_OF_PATIENCE);
}

void team_recruit(Team *team, Span span, Packet *job) {
    team->job = job;
    if (!team->cluster->loans)
        briefing_begin(&team->cluster->briefing, job);
    team->span = span;
    team->recruited_at = now_of(team);
    team->cluster->fan_out = fan_out_of(team);
    plan_ping(team);
    if (!team->cluster->loans)
        enlist_children(team, span);
}

void team_release(Team *team) {
    if (team->job)
        team->cluster->listened += now_of(team) - team->recruited_at;
    packet_release(team->job);
    team->job = NULL;
    VEC_FREE(team->ranks);
    VEC_FREE(team->absent);
}

static void note_life(Team *team, int rank) {
    *silent_until(team, rank) = 0;
    for (int i = team->absent.size - 1; i >= 0 && !master_ending(team->master); i--)
        if (team->absent.at[i] == rank) {
            team->absent.at[i] = VEC_LAST(team->absent);
            team->absent.size--;
            team_enlist(team, (Span){rank, 1});
        }
}

void team_receive(Team *team, int from, Packet *packet) {
    int worker = from - team->transport->rank;
    if (worker > 0 && from < team->cluster->silent_until.size)
        note_life(team, from);
    master_receive(team->master, worker < 0 ? MASTER_PARENT : worker, packet);
    packet_release(packet);
    deliver(team);
}

static void ping(Team *team) {
    Transport *transport = team->transport;
    Packet *packet = message_create(MESSAGE_PING, 0);
    VEC_EACH (rank, team->ranks)
        if (!master_has_lost(team->master, *rank - transport->rank))
            transport->send(transport, *rank, packet_share(packet));
    packet_release(packet);
    plan_ping(team);
}

int team_next_lost(Team *team) {
    int worker = master_next_lost(team->master), rank = team->transport->rank + worker;
    if (worker < 0)
        return -1;
    if (master_has_lost(team->master, worker))
        *silent_until(team, rank) = -1;
    return rank;
}

void team_tend(Team *team) {
    if (!team->job)
        return;
    for (int rank; (rank = team_next_lost(team)) >= 0;)
        enlist_children(team,
                        layout_span(team->transport->size, fan_out_of(team), rank, &(Span){0}));
    if (now_of(team) >= team->next_ping)
        ping(team);
}

static void describe(const Team *team, Span span, RankVec *ranks) {
    for (int i = 0; i < layout_children(span, fan_out_of(team)); i++) {
        Span child = layout_child(span, fan_out_of(team), i);
        RankReport *rank = &ranks->at[child.first];
        rank->master = span.first;
        rank->coordinates = child.count > 1;
        rank->lost |= cluster_has_given_up(team->cluster, child.first) && rank->messages_sent == 0;
        describe(team, child, ranks);
    }
}

void team_describe(const Team *team, RankVec *ranks) {
    describe(team, (Span){0, team->transport->size}, ranks);
}
