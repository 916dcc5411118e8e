#include "server/job/roles.h"
#include "worker/worker.h"

typedef struct {
    Channel *channel;
    Address address;
    Worker *worker;
    bool closing, retiring;
    Error error;
} Hand;

static void send_to_master(void *context, Packet *message) {
    Hand *hand = context;
    channel_send(hand->channel, frame_around(FRAME_REPLY, hand->address, message));
    channel_drain(hand->channel);
    packet_release(message);
}

static void listen_to_master(void *context) {
    Hand *hand = context;
    channel_pump(hand->channel);
    for (Packet *packet; (packet = channel_next(hand->channel));) {
        Frame frame;
        if (frame_open(packet, &frame) && frame.kind == FRAME_PACKET) {
            Packet *message = frame_message(&frame);
            hand->closing |= !worker_receive(hand->worker, message, &hand->error);
            packet_release(message);
        } else {
            hand->closing = true;
            hand->retiring = frame.kind == FRAME_KILL;
        }
        packet_release(packet);
    }
    hand->closing |= hand->channel->closed;
    if (hand->closing)
        worker_abort(hand->worker);
}

int work(Channel *channel, Address address, const json_t *setup) {
    Transport clock = transport_alone();
    Hand hand = {.channel = channel, .address = address};
    Theories theories = load_theories(setup, &hand.error);
    hand.closing = hand.error.kind != ERROR_NONE;
    hand.worker = worker_create(&(WorkerLink){.clock = &clock,
                                              .send = send_to_master,
                                              .listen = listen_to_master,
                                              .context = &hand,
                                              .theories = theories.at,
                                              .theory_count = theories.size});
    for (listen_to_master(&hand); !hand.closing; listen_to_master(&hand))
        if (!worker_step(hand.worker))
            channel_wait(channel, 60);
    worker_destroy(hand.worker);
    VEC_FREE(theories);
    if (hand.error.kind != ERROR_NONE)
        fprintf(stderr, "coppice: %s\n", hand.error.message);
    else if (hand.retiring)
        channel_send(channel, frame_to(FRAME_RECEIPT, address));
    return hand.error.kind != ERROR_NONE ? EXIT_FAILURE : hand.retiring ? ROLE_AGAIN : EXIT_SUCCESS;
}
