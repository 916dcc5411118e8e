// Rank 1 dies. Rank 0 sends it far more packets than Open MPI has buffers, and then as many to
// rank 2, which says nothing until it has them all.
#include "wire/transport.h"

#include <signal.h>
#include <stdio.h>

enum { DEAD = 1, LIVING = 2, PACKETS = 3000, SIZE = 1000 };

static void send_number(Transport *transport, int to, int number) {
    Packet *packet = packet_create();
    VEC_RESIZE(packet->bytes, SIZE);
    memset(packet->bytes.at, number % 256, SIZE);
    transport->send(transport, to, packet);
}

static bool receives(Transport *transport, int number) {
    int from;
    Packet *packet;
    while (!(packet = transport->receive(transport, &from)))
        transport->wait(transport, 1);
    bool right = packet->bytes.size == SIZE && packet->bytes.at[SIZE - 1] == number % 256;
    packet_release(packet);
    return right;
}

static void lead(Transport *transport) {
    receives(transport, 0);
    for (int to = DEAD; to <= LIVING; to++)
        for (int number = 0; number < PACKETS; number++)
            send_number(transport, to, number);
    puts(receives(transport, true) ? "all arrived in order" : "some were out of order");
}

int main(void) {
    Transport *transport = transport_mpi(NULL, &(Error){0});
    if (!transport)
        return 1;
    if (transport->rank == DEAD) {
        send_number(transport, 0, 0);
        raise(SIGKILL);
    } else if (transport->rank == LIVING) {
        bool in_order = true;
        for (int number = 0; number < PACKETS; number++)
            in_order &= receives(transport, number);
        send_number(transport, 0, in_order);
    } else {
        lead(transport);
    }
    transport->close(transport, false);
    return 0;
}
