#include "wire/transport.h"

#include "base/stats.h"

Packet *packet_create(void) {
    Packet *packet = NEW(Packet);
    packet->references = 1;
    return packet;
}

Packet *packet_share(Packet *packet) {
    packet->references++;
    return packet;
}

void packet_release(Packet *packet) {
    if (!packet || --packet->references > 0)
        return;
    VEC_FREE(packet->bytes);
    free(packet);
}

static void send_nowhere(Transport *transport, int to, Packet *packet) {
    (void)transport, (void)to;
    packet_release(packet);
}

static Packet *receive_nothing(Transport *transport, int *from) {
    *from = transport->rank;
    return NULL;
}

static void wait_for_nobody(Transport *transport, double seconds) {
    (void)transport, (void)seconds;
}

static double real_time(Transport *transport) {
    (void)transport;
    return clock_seconds();
}

static void charge_nothing(Transport *transport, int64_t work) {
    (void)transport, (void)work;
}

static void close_nothing(Transport *transport, bool orderly) {
    (void)transport, (void)orderly;
}

Transport transport_alone(void) {
    return (Transport){.size = 1,
                       .send = send_nowhere,
                       .receive = receive_nothing,
                       .wait = wait_for_nobody,
                       .now = real_time,
                       .charge = charge_nothing,
                       .close = close_nothing};
}
