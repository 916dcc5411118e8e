// A job's sub-master: it holds a post for each of the leader's solves, with the workers whose loans
// its parent passes on.
#include "server/common/files.h"
#include "server/job/roles.h"
#include "server/job/roster.h"
#include "solve/post.h"

enum { PARENT = 0, FRAMES_PER_TURN = 64 }; // the post needs to know only that its rank is lower

#define LONGEST_WAIT 60.0

typedef struct {
    Transport base;
    Roster roster;
    Address address; // its own, as its parent has it
    Cluster cluster;
    Post *post; // or NULL
    bool closing;
    Error error;
} Deputy;

static void send_message(Transport *transport, int to, Packet *message) {
    Deputy *deputy = (Deputy *)transport;
    if (to != PARENT) {
        roster_send(&deputy->roster, to, message);
        return;
    }
    channel_send(deputy->roster.channel, frame_around(FRAME_REPLY, deputy->address, message));
    packet_release(message);
}

static void leave_post(Deputy *deputy) {
    post_close(deputy->post);
    deputy->post = NULL;
    roster_close_all(&deputy->roster);
}

static void take_post(Deputy *deputy, Message job) {
    leave_post(deputy);
    int fan_out = deputy->roster.fan_out;
    Span parent = {0};
    Span span = layout_span(deputy->base.size, fan_out, deputy->base.rank, &parent);
    PostSetup setup = {&deputy->cluster, PARENT, span, layout_submasters(parent, fan_out), job.job};
    deputy->post = post_open(&setup, job, &deputy->error);
}

static void hear_message(Deputy *deputy, int from, Packet *packet) {
    Message message;
    if (message_open(packet, &message, &deputy->error) && message.kind == MESSAGE_JOB)
        take_post(deputy, message);
    else if (deputy->post && (from != PARENT || post_expects(deputy->post, &message)))
        post_receive(deputy->post, from, packet_share(packet));
    packet_release(packet);
}

static void hear(Deputy *deputy, Frame *frame) {
    if (frame->kind == FRAME_PACKET) {
        hear_message(deputy, PARENT, frame_message(frame));
    } else if (frame->kind == FRAME_REPLY) {
        hear_message(deputy, frame->tie.member, frame_message(frame));
    } else if (frame->kind == FRAME_SUBLET) {
        int rank = get_below(&frame->body, deputy->base.size);
        roster_set_loan(&deputy->roster, rank, get_below(&frame->body, LOAN_ACTIVE + 1));
    } else {
        deputy->closing = true;
    }
}

static void take_turn(Deputy *deputy) {
    Channel *channel = deputy->roster.channel;
    double start = clock_seconds();
    channel_pump(channel);
    Packet *packet;
    for (int i = 0; i < FRAMES_PER_TURN && (packet = channel_next(channel)); i++) {
        Frame frame;
        if (frame_open(packet, &frame))
            hear(deputy, &frame);
        packet_release(packet);
    }
    if (deputy->post && !post_attend(deputy->post, start))
        leave_post(deputy);
    roster_close_dismissed(&deputy->roster);
    deputy->closing |= channel->closed || deputy->error.kind != ERROR_NONE;
}

int coordinate(Channel *channel, Address address, const json_t *setup) {
    Deputy deputy = {.base = transport_alone(),
                     .roster = {.channel = channel,
                                .run = address.run,
                                .rank = address.tie.member,
                                .opening = opening_for_workers(setup)},
                     .address = address};
    roster_lay_out(&deputy.roster, (int)integer_in(setup, "slots"),
                   (int)integer_in(setup, "fan_out"));
    deputy.base.rank = deputy.roster.rank;
    deputy.base.size = deputy.roster.slot_of.size;
    deputy.base.send = send_message;
    deputy.cluster = (Cluster){.transport = &deputy.base, .loans = &deputy.roster.loans};
    for (take_turn(&deputy); !deputy.closing; take_turn(&deputy))
        channel_wait(channel, deputy.post ? post_idle_seconds(deputy.post) : LONGEST_WAIT);
    leave_post(&deputy);
    roster_free(&deputy.roster);
    cluster_release(&deputy.cluster);
    if (deputy.error.kind == ERROR_NONE)
        return EXIT_SUCCESS;
    fprintf(stderr, "coppice: %s\n", deputy.error.message);
    return EXIT_FAILURE;
}
