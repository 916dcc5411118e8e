#include "server/ranks/host.h"

#include "base/stats.h"
#include "server/common/files.h"
#include "server/ranks/gauges.h"
#include "server/ranks/inbox.h"

#include <math.h>

#define PATIENCE_SECONDS 120.0 // with a silent server
#define BRIEF_SECONDS 0.5      // of a run whose worker is kept, and of each stage after that

// A job outlives a sub-master, as its parent has copies of its nodes.
static void report_crash(Host *host, const Guest *guest, const Error *error) {
    Address address = guest->address;
    VEC_PUSH(host->outbox, guest->coordinates
                               ? frame_of_json(FRAME_LOG, address.run, address.slot,
                                               json_sprintf("warning: %s", error->message))
                               : frame_of_json(FRAME_CRASH, address.run, address.slot,
                                               json_string(error->message)));
}

static void enter(Guest *guest, GuestStage stage) {
    guest->stage = stage;
    guest->since = clock_seconds();
    if (stage == GUEST_IS_KILLED)
        kill(guest->child.pid, SIGKILL);
}

static bool is_brief(const Guest *guest) {
    return clock_seconds() < guest->since + BRIEF_SECONDS;
}

static Guest *find_spare(const Host *host, const json_t *setup) {
    VEC_EACH (guest, host->guests)
        if (guest->stage == GUEST_IS_SPARE && json_equal(guest->setup, setup))
            return guest;
    return NULL;
}

static void close_orphans(Host *host, Frame *frame) {
    int lost = get_below(&frame->body, INT32_MAX);
    VEC_EACH (guest, host->guests) {
        Address address = guest->address;
        if (guest->stage == GUEST_WORKS && address.run == frame->run &&
            address.slot == frame->slot && address.tie.master_slot == lost) {
            channel_send(&guest->child.channel, frame_to(FRAME_CLOSE, address));
            enter(guest, GUEST_CLOSES);
        }
    }
}

static void admit(Host *host, const Frame *frame, Packet *packet) {
    Guest guest = {.address = {frame->run, frame->slot, frame->tie},
                   .since = clock_seconds(),
                   .setup = frame_json(frame)};
    guest.coordinates = integer_in(guest.setup, "fan_out") > 0;
    Guest *spare = find_spare(host, guest.setup);
    Error error = {0};
    if (spare) {
        guest.child = spare->child;
        json_decref(spare->setup);
        *spare = guest;
        channel_send(&spare->child.channel, packet_share(packet));
    } else if (child_start(&guest.child, guest.coordinates ? "coordinate" : "work",
                           packet_share(packet), &error)) {
        VEC_PUSH(host->guests, guest);
    } else {
        json_decref(guest.setup);
        report_crash(host, &guest, &error);
    }
}

static void pass_on(Guest *guest, const Frame *frame, Packet *packet) {
    if (frame->kind == FRAME_KILL && (guest->stage != GUEST_WORKS || !is_brief(guest)))
        enter(guest, GUEST_IS_KILLED);
    if (guest->stage != GUEST_WORKS)
        return;
    channel_send(&guest->child.channel, packet_share(packet));
    if (frame->kind == FRAME_CLOSE || frame->kind == FRAME_KILL)
        enter(guest, frame->kind == FRAME_KILL ? GUEST_RETIRES : GUEST_CLOSES);
}

static bool is_for(const Guest *guest, const Frame *frame) {
    Address address = guest->address;
    if (address.run != frame->run)
        return false;
    if (frame->kind == FRAME_REPLY)
        return guest->coordinates && guest->child.pid == frame->tie.master_process;
    return address.slot == frame->slot &&
           (frame->kind == FRAME_KILL || memcmp(&address.tie, &frame->tie, sizeof(Tie)) == 0);
}

void host_receive(Host *host, Packet *packet) {
    Frame frame;
    if (!frame_open(packet, &frame)) {
        packet_release(packet);
        return;
    }
    if (frame.kind == FRAME_OPEN) {
        admit(host, &frame, packet);
    } else if (frame.kind == FRAME_DISOWN) {
        close_orphans(host, &frame);
    } else if (frame.kind == FRAME_LEAD) {
        VEC_PUSH(host->lodgers, lodger_create(&frame, &host->outbox));
    } else if (frame.kind == FRAME_RESET) {
        while (host->lodgers.size > 0)
            lodger_destroy(VEC_POP(host->lodgers));
    } else if (frame.kind == FRAME_KILL || frame_destination(&frame) >= 0) {
        VEC_EACH (guest, host->guests)
            if (is_for(guest, &frame))
                pass_on(guest, &frame, packet);
    } else if (frame.kind <= FRAME_RECEIPT) {
        VEC_EACH (lodger, host->lodgers)
            if ((*lodger)->run == frame.run)
                lodger_receive(*lodger, &frame, packet, &host->outbox);
    }
    packet_release(packet);
}

void host_watch(const Host *host, Interests *interests) {
    VEC_CLEAR(*interests);
    VEC_EACH (guest, host->guests)
        VEC_PUSH(*interests, channel_interest(&guest->child.channel));
    VEC_EACH (lodger, host->lodgers)
        VEC_PUSH(*interests, (*lodger)->stage == LODGER_RUNS
                                 ? channel_interest(&(*lodger)->child.channel)
                                 : (struct pollfd){.fd = -1});
}

// Returns whether it is still there.
static bool hear_guest(Host *host, Guest *guest) {
    channel_pump(&guest->child.channel);
    for (Packet *packet; (packet = channel_next(&guest->child.channel));) {
        Frame frame;
        if (guest->stage < GUEST_RETIRES)
            VEC_PUSH(host->outbox, packet_share(packet));
        else if (guest->stage == GUEST_RETIRES && frame_open(packet, &frame) &&
                 frame.kind == FRAME_RECEIPT)
            enter(guest, GUEST_IS_SPARE);
        packet_release(packet);
    }
    if (!guest->child.channel.closed)
        return true;
    Error error = {0};
    const char *who = guest->coordinates ? "a sub-master" : "a worker";
    if (!child_reap(&guest->child, who, &error) && guest->stage < GUEST_RETIRES)
        report_crash(host, guest, &error);
    json_decref(guest->setup);
    return false;
}

void host_pump(Host *host, const Interests *interests) {
    for (int i = host->lodgers.size - 1; i >= 0; i--) {
        Lodger *lodger = host->lodgers.at[i];
        lodger_attend(lodger, interests->at[host->guests.size + i].revents != 0, &host->outbox);
        if (lodger->stage == LODGER_IS_GONE) {
            lodger_destroy(lodger);
            host->lodgers.at[i] = VEC_POP(host->lodgers);
        }
    }
    for (int i = host->guests.size - 1; i >= 0; i--) {
        Guest *guest = &host->guests.at[i];
        if (interests->at[i].revents != 0 && !hear_guest(host, guest))
            *guest = VEC_POP(host->guests);
        else if ((guest->stage == GUEST_RETIRES || guest->stage == GUEST_IS_SPARE) &&
                 !is_brief(guest))
            enter(guest, GUEST_IS_KILLED);
    }
}

// The server has not seen these start, and so must be asked whether their runs are over.
static json_t *list_subtenants(const Host *host) {
    json_t *list = json_array();
    VEC_EACH (guest, host->guests)
        if (guest->address.tie.master_process && guest->stage < GUEST_RETIRES)
            json_array_append_new(list, json_pack("{sI si}", "run", (json_int_t)guest->address.run,
                                                  "slot", guest->address.slot));
    return list;
}

json_t *host_report(const Host *host) {
    json_t *leaders = json_array();
    VEC_EACH (each, host->lodgers) {
        const Lodger *lodger = *each;
        if (lodger->stage == LODGER_RUNS)
            json_array_append_new(leaders,
                                  json_pack("{sI sf sI}", "run", (json_int_t)lodger->run, "memory",
                                            process_memory(lodger->child.pid), "spills",
                                            (json_int_t)process_spills(lodger->child.pid)));
    }
    Memory memory = machine_memory();
    return json_pack("{so sf sf so so}", "machine", json_text(machine_name()), "total",
                     memory.total, "available", memory.available, "leaders", leaders, "subtenants",
                     list_subtenants(host));
}

void host_close(Host *host) {
    VEC_EACH (guest, host->guests) {
        kill(guest->child.pid, SIGKILL);
        child_reap(&guest->child, "a worker", &(Error){0});
        json_decref(guest->setup);
    }
    VEC_EACH (lodger, host->lodgers)
        lodger_destroy(*lodger);
    VEC_EACH (packet, host->outbox)
        packet_release(*packet);
    VEC_FREE(host->guests);
    VEC_FREE(host->lodgers);
    VEC_FREE(host->outbox);
}

double nap_after(double quiet_seconds) {
    return quiet_seconds > 1 ? 4e-3 : fmin(fmax(quiet_seconds / 8, 50e-6), 1e-3);
}

// A rank other than 0.
typedef struct {
    Host host;
    Transport *transport;
    uint64_t sent;
    double last_heard, last_work;
} Rank;

static void tell_server(Rank *rank, Packet *packet) {
    packet_number(packet, rank->sent++);
    rank->transport->send(rank->transport, 0, packet);
}

// What passes between a sub-master and those below it leaves the server out.
static void dispatch(Rank *rank, Packet *packet) {
    Transport *transport = rank->transport;
    Frame frame;
    int slot =
        frame_open(packet, &frame) && frame.tie.master_process ? frame_destination(&frame) : -1;
    int to = first_slot_rank(transport->size) + slot;
    if (slot < 0 || to == 0 || to >= transport->size)
        tell_server(rank, packet);
    else if (to == transport->rank)
        host_receive(&rank->host, packet);
    else
        transport->send(transport, to, packet);
}

static void answer_ping(Rank *rank) {
    tell_server(rank, frame_of_json(FRAME_PING, 0, 0, host_report(&rank->host)));
}

// Returns whether the server has said to quit.
static bool hear_ranks(Rank *rank) {
    int from;
    for (Packet *packet; (packet = rank->transport->receive(rank->transport, &from));) {
        Frame frame;
        frame_open(packet, &frame);
        host_receive(&rank->host, packet);
        double now = clock_seconds();
        rank->last_heard = from == 0 ? now : rank->last_heard;
        if (frame.kind == FRAME_QUIT)
            return true;
        if (frame.kind == FRAME_PING)
            answer_ping(rank);
        else
            rank->last_work = now;
    }
    return false;
}

bool host_serve(Transport *transport, Error *error) {
    Rank rank = {.transport = transport, .last_heard = clock_seconds()};
    Host *host = &rank.host;
    Interests interests = {0};
    answer_ping(&rank);
    lodgers_sweep();
    while (!hear_ranks(&rank)) {
        if (clock_seconds() > rank.last_heard + PATIENCE_SECONDS) {
            error_set(error, ERROR_SYSTEM, "rank %d has lost the server", transport->rank);
            break;
        }
        host_watch(host, &interests);
        interests_wait(&interests,
                       host->outbox.size > 0 ? 0 : nap_after(clock_seconds() - rank.last_work));
        host_pump(host, &interests);
        for (int i = 0; i < host->outbox.size; i++) { // which may grow meanwhile
            dispatch(&rank, host->outbox.at[i]);
            rank.last_work = clock_seconds();
        }
        VEC_CLEAR(host->outbox);
        transport->wait(transport, 0);
    }
    host_close(host);
    VEC_FREE(interests);
    tell_server(&rank, frame_create(FRAME_QUIT, 0, 0));
    return error->kind == ERROR_NONE;
}
