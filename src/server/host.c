#include "server/host.h"

#include "base/stats.h"

#include <math.h>

#define PATIENCE_SECONDS 120.0 // with a silent server

static void report_crash(Host *host, int64_t run, int slot, const Error *error) {
    VEC_PUSH(host->outbox, frame_of_json(FRAME_CRASH, run, slot, json_string(error->message)));
}

static void admit(Host *host, const Frame *frame, Packet *packet) {
    Guest guest = {.run = frame->run, .slot = frame->slot};
    Error error = {0};
    if (child_start(&guest.child, "work", packet_share(packet), &error))
        VEC_PUSH(host->guests, guest);
    else
        report_crash(host, frame->run, frame->slot, &error);
}

static void pass_on(Guest *guest, const Frame *frame, Packet *packet) {
    if (frame->kind == FRAME_KILL) {
        guest->closing = guest->killed = true;
        kill(guest->child.pid, SIGKILL);
    } else if (!guest->closing) {
        guest->closing = frame->kind == FRAME_CLOSE;
        channel_send(&guest->child.channel, packet_share(packet));
    }
}

void host_receive(Host *host, Packet *packet) {
    Frame frame;
    if (frame_open(packet, &frame)) {
        if (frame.kind == FRAME_OPEN)
            admit(host, &frame, packet);
        else
            VEC_EACH (guest, host->guests)
                if (guest->run == frame.run && guest->slot == frame.slot)
                    pass_on(guest, &frame, packet);
    }
    packet_release(packet);
}

void host_watch(const Host *host, Interests *interests) {
    VEC_EACH (guest, host->guests)
        VEC_PUSH(*interests, channel_interest(&guest->child.channel));
}

void host_pump(Host *host) {
    for (int i = host->guests.size - 1; i >= 0; i--) {
        Guest *guest = &host->guests.at[i];
        channel_pump(&guest->child.channel);
        for (Packet *packet; (packet = channel_next(&guest->child.channel));)
            VEC_PUSH(host->outbox, packet);
        if (!guest->child.channel.closed)
            continue;
        Error error = {0};
        if (!child_reap(&guest->child, "a worker", &error) && !guest->killed)
            report_crash(host, guest->run, guest->slot, &error);
        *guest = VEC_POP(host->guests);
    }
}

void host_close(Host *host) {
    VEC_EACH (guest, host->guests) {
        kill(guest->child.pid, SIGKILL);
        child_reap(&guest->child, "a worker", &(Error){0});
    }
    VEC_EACH (packet, host->outbox)
        packet_release(*packet);
    VEC_FREE(host->guests);
    VEC_FREE(host->outbox);
}

double nap_after(double quiet_seconds) {
    return quiet_seconds > 1 ? 4e-3 : fmin(fmax(quiet_seconds / 8, 50e-6), 1e-3);
}

// Returns whether the server has said to quit.
static bool hear_server(Host *host, Transport *transport, double *last_heard, double *last_work) {
    int from;
    for (Packet *packet; (packet = transport->receive(transport, &from));) {
        Frame frame;
        frame_open(packet, &frame);
        host_receive(host, packet);
        *last_heard = clock_seconds();
        if (frame.kind == FRAME_QUIT)
            return true;
        if (frame.kind == FRAME_PING)
            transport->send(transport, 0, frame_create(FRAME_PING, 0, 0));
        else
            *last_work = *last_heard;
    }
    return false;
}

bool host_serve(Transport *transport, Error *error) {
    Host host = {0};
    Interests interests = {0};
    double last_heard = clock_seconds(), last_work = last_heard;
    while (!hear_server(&host, transport, &last_heard, &last_work)) {
        if (clock_seconds() > last_heard + PATIENCE_SECONDS) {
            error_set(error, ERROR_SYSTEM, "rank %d has lost the server", transport->rank);
            break;
        }
        VEC_CLEAR(interests);
        host_watch(&host, &interests);
        interests_wait(&interests, nap_after(clock_seconds() - last_work));
        host_pump(&host);
        VEC_EACH (packet, host.outbox) {
            transport->send(transport, 0, *packet);
            last_work = clock_seconds();
        }
        VEC_CLEAR(host.outbox);
        transport->wait(transport, 0);
    }
    host_close(&host);
    VEC_FREE(interests);
    transport->send(transport, 0, frame_create(FRAME_QUIT, 0, 0));
    return error->kind == ERROR_NONE;
}
