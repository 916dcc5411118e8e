#include "solve/parting.h"

#include "solve/layout.h"

#define PARTING_SECONDS 1.0

typedef VEC(Span) SpanVec;

static Packet *message_quit(int64_t value) {
    Packet *packet = message_create(MESSAGE_QUIT, 0);
    put_uint(&packet->bytes, (uint64_t)value);
    return packet;
}

static void call_children(Cluster *cluster, Span span, SpanVec *called) {
    Transport *transport = cluster->transport;
    for (int i = 0; i < layout_children(span, cluster->fan_out); i++) {
        Span child = layout_child(span, cluster->fan_out, i);
        transport->send(transport, child.first, message_quit(cluster->fan_out));
        VEC_PUSH(*called, child);
    }
}

// Leaves in `called` those that stay silent. Returns whether the others spoke for all below them.
static bool await_answers(Transport *transport, SpanVec *called) {
    bool complete = true;
    double deadline = transport->now(transport) + PARTING_SECONDS;
    while (called->size > 0 && transport->now(transport) < deadline) {
        int from;
        Message message;
        Packet *packet = transport->receive(transport, &from);
        if (!packet)
            transport->wait(transport, deadline - transport->now(transport));
        bool quits =
            packet && message_open(packet, &message, &(Error){0}) && message.kind == MESSAGE_QUIT;
        for (int i = called->size - 1; quits && i >= 0; i--)
            if (called->at[i].first == from) {
                complete &= get_bool(&message.body);
                called->at[i] = VEC_LAST(*called);
                called->size--;
            }
        packet_release(packet);
    }
    return complete;
}

bool parting_send_home(Cluster *cluster) {
    Transport *transport = cluster->transport;
    if (cluster->fan_out == 0) {
        Options defaults = options_default();
        cluster->fan_out = (int)defaults.fan_out;
        options_free(&defaults);
    }
    SpanVec silent = {0}, called = {0};
    VEC_PUSH(silent, layout_span(transport->size, cluster->fan_out, transport->rank, &(Span){0}));
    bool complete = true;
    while (silent.size > 0) { // the children of a silent sub-master are called in its place
        while (silent.size > 0)
            call_children(cluster, VEC_POP(silent), &called);
        complete &= await_answers(transport, &called);
        complete &= called.size == 0;
        SWAP(silent, called);
    }
    VEC_FREE(silent);
    VEC_FREE(called);
    return complete;
}

void parting_hear_call(Cluster *cluster, Message *quit) {
    int fan_out = get_below(&quit->body, INT32_MAX + 1LL);
    if (fan_out >= 2)
        cluster->fan_out = fan_out;
}

void parting_answer(Cluster *cluster, int caller, bool complete) {
    cluster->transport->send(cluster->transport, caller, message_quit(complete));
}
