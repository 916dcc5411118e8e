#include "server/job/uplink.h"

#include "server/job/roles.h"

#include <unistd.h>

#define STALLED_WAIT 0.2

void uplink_tell(Uplink *uplink, FrameKind kind, json_t *body) {
    channel_send(uplink->channel, frame_of_json(kind, uplink->run, 0, body));
}

void uplink_demand(Uplink *uplink, int64_t workers) {
    int demand = (int)MIN(MAX(workers, 1), uplink->base.size - 1);
    if (demand != uplink->demand)
        uplink_tell(uplink, FRAME_DEMAND, json_integer(demand));
    uplink->demand = demand;
}

static void send_message(Transport *transport, int to, Packet *message) {
    Uplink *uplink = (Uplink *)transport;
    if (!uplink->open[to] && uplink->loans[to] == LOAN_ACTIVE) {
        uplink->open[to] = true;
        channel_send(uplink->channel,
                     frame_of_json(FRAME_OPEN, uplink->run, to - 1, json_incref(uplink->opening)));
    }
    if (uplink->open[to])
        channel_send(uplink->channel, frame_around(FRAME_PACKET, message, uplink->run, to - 1));
    packet_release(message);
}

static void change_loan(Uplink *uplink, int rank, Loan loan) {
    uplink->active += (loan == LOAN_ACTIVE) - (uplink->loans[rank] == LOAN_ACTIVE);
    uplink->most_active = MAX(uplink->most_active, uplink->active);
    uplink->loans[rank] = loan;
}

static Packet *next_message(Uplink *uplink, int *from) {
    Packet *message = NULL;
    for (Packet *packet; !message && (packet = channel_next(uplink->channel));) {
        Frame frame;
        if (frame_open(packet, &frame) && frame.slot + 1 < uplink->base.size) {
            *from = frame.slot + 1;
            if (frame.kind == FRAME_REPLY)
                message = frame_message(&frame);
            else if (frame.kind == FRAME_LOAN)
                change_loan(uplink, *from, get_below(&frame.body, LOAN_ACTIVE + 1));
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
    channel_pump(uplink->channel);
    if (uplink->channel->closed)
        _exit(EXIT_FAILURE); // the folder may be another server's by now
    return next_message(uplink, from);
}

// By the time that a master waits, it has dismissed the workers whose loans are over.
static void close_dismissed(Uplink *uplink) {
    for (int rank = 1; rank < uplink->base.size; rank++)
        if (uplink->open[rank] && uplink->loans[rank] == LOAN_NONE) {
            uplink->open[rank] = false;
            channel_send(uplink->channel, frame_create(FRAME_CLOSE, uplink->run, rank - 1));
        }
}

static void wait_for_frames(Transport *transport, double seconds) {
    Uplink *uplink = (Uplink *)transport;
    close_dismissed(uplink);
    if (uplink->active > 0 || stop_is_requested()) {
        channel_wait(uplink->channel, seconds);
        return;
    }
    uplink->stalled(uplink->context);
    double start = clock_seconds();
    channel_wait(uplink->channel, STALLED_WAIT);
    uplink->origin += clock_seconds() - start;
}

static double running_seconds(Transport *transport) {
    return clock_seconds() - ((Uplink *)transport)->origin;
}

void uplink_open(Uplink *uplink, Channel *channel, int64_t run, int slots, json_t *opening) {
    *uplink = (Uplink){.base = transport_alone(),
                       .channel = channel,
                       .run = run,
                       .opening = opening,
                       .loans = NEW_ARRAY(Loan, slots + 1),
                       .open = NEW_ARRAY(bool, slots + 1),
                       .origin = clock_seconds()};
    uplink->base.size = slots + 1;
    uplink->base.send = send_message;
    uplink->base.receive = receive_message;
    uplink->base.wait = wait_for_frames;
    uplink->base.now = running_seconds;
}

void uplink_close(Uplink *uplink) {
    json_decref(uplink->opening);
    free(uplink->loans);
    free(uplink->open);
}
