#include "server/job/uplink.h"

#include "base/stats.h"
#include "server/job/roles.h"

#include <unistd.h>

#define STALLED_WAIT 0.2

void uplink_tell(Uplink *uplink, FrameKind kind, json_t *body) {
    channel_send(uplink->roster.channel, frame_of_json(kind, uplink->roster.run, 0, body));
}

void uplink_demand(Uplink *uplink, int64_t workers) {
    int demand = (int)MIN(MAX(workers, 1), uplink->roster.slot_count);
    if (demand != uplink->demand)
        uplink_tell(uplink, FRAME_DEMAND, json_integer(demand));
    uplink->demand = demand;
}

static void send_message(Transport *transport, int to, Packet *message) {
    roster_send(&((Uplink *)transport)->roster, to, message);
}

static void change_loan(Uplink *uplink, int rank, Loan loan) {
    uplink->active += (loan == LOAN_ACTIVE) - (uplink->roster.loans.by_rank[rank] == LOAN_ACTIVE);
    uplink->most_active = MAX(uplink->most_active, uplink->active);
    roster_set_loan(&uplink->roster, rank, loan);
}

static Packet *next_message(Uplink *uplink, int *from) {
    const Roster *roster = &uplink->roster;
    Packet *message = NULL;
    for (Packet *packet; !message && (packet = channel_next(roster->channel));) {
        Frame frame;
        if (frame_open(packet, &frame) && frame.slot < roster->slot_count) {
            *from = frame.tie.member;
            if (frame.kind == FRAME_REPLY)
                message = frame_message(&frame);
            else if (frame.kind == FRAME_LOAN)
                change_loan(uplink, roster->rank_of.at[frame.slot],
                            get_below(&frame.body, LOAN_ACTIVE + 1));
        }
        packet_release(packet);
    }
    return message;
}

static Packet *receive_message(Transport *transport, int *from) {
    Uplink *uplink = (Uplink *)transport;
    if (uplink->demand == 0) // a master listens, so presolve has left something to search
        uplink_demand(uplink, 1);
    Packet *message = next_message(uplink, from);
    if (message)
        return message;
    channel_pump(uplink->roster.channel);
    if (uplink->roster.channel->closed)
        _exit(EXIT_FAILURE); // the folder may be another server's by now
    return next_message(uplink, from);
}

// By the time that a master waits, it has dismissed the workers whose loans are over.
static void wait_for_frames(Transport *transport, double seconds) {
    Uplink *uplink = (Uplink *)transport;
    roster_close_dismissed(&uplink->roster);
    if (uplink->active > 0 || stop_is_requested()) {
        channel_wait(uplink->roster.channel, seconds);
        return;
    }
    uplink->stalled(uplink->context);
    double start = clock_seconds();
    channel_wait(uplink->roster.channel, STALLED_WAIT);
    uplink->origin += clock_seconds() - start;
}

static double running_seconds(Transport *transport) {
    return clock_seconds() - ((Uplink *)transport)->origin;
}

void uplink_open(Uplink *uplink, Channel *channel, int64_t run, json_t *opening) {
    *uplink = (Uplink){.base = transport_alone(),
                       .roster = {.channel = channel, .run = run, .opening = opening},
                       .origin = clock_seconds()};
    uplink->base.send = send_message;
    uplink->base.receive = receive_message;
    uplink->base.wait = wait_for_frames;
    uplink->base.now = running_seconds;
}

void uplink_lay_out(Uplink *uplink, int slots, int fan_out) {
    roster_lay_out(&uplink->roster, slots, fan_out);
    uplink->base.size = uplink->roster.slot_of.size;
}

void uplink_close(Uplink *uplink) {
    roster_free(&uplink->roster);
}
