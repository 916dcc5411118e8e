// coppice serve: start-up, the loop, and the orderly end.
#include "server/http/http.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

enum { BASE_RUNS = 32, FRAMES_PER_TURN = 256 };

#define LONGEST_WAIT 0.05
#define PARTING_SECONDS 2.0

static volatile sig_atomic_t must_close;

static void on_signal(int number) {
    (void)number;
    must_close = true;
}

// mpirun passes SIGUSR2 on, whereas after SIGTERM it soon kills the ranks.
static void prepare_process(void) {
    const int endings[] = {SIGINT, SIGTERM, SIGUSR2};
    for (int i = 0; i < COUNT_OF(endings); i++)
        sigaction(endings[i], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART},
                  NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGUSR1, SIG_IGN);
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
}

void server_wake(Server *server) {
    server->queue_empty = false;
    server->changed = true;
}

void server_send(Server *server, int rank, Packet *packet) {
    if (rank == 0) {
        host_receive(&server->host, packet);
        return;
    }
    server->transport->send(server->transport, rank, packet);
    server->last_traffic = clock_seconds();
}

static int64_t count_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

static bool make_slots(Server *server, Error *error) {
    Settings *settings = &server->settings;
    int ranks = server->transport->size, first = first_slot_rank(ranks);
    if (ranks > 1 && settings->workers > 0)
        return error_set(error, ERROR_USAGE, "under mpirun, the ranks are the workers");
    if (settings->workers == 0)
        settings->workers =
            ranks > 1 || getenv("OMPI_COMM_WORLD_SIZE") ? ranks - first : count_cores();
    for (int i = 0; i < settings->workers; i++)
        VEC_PUSH(server->slots, (Slot){.rank = ranks > 1 ? first + i : 0, .machine = -1});
    if (settings->max_running == 0)
        settings->max_running = BASE_RUNS + 2 * settings->workers;
    return true;
}

// What it ran meanwhile has been given to others.
static void welcome_back(Server *server, Slot *slot) {
    journal_announce("rank %d answers again", slot->rank);
    slot->lost = false;
    inbox_skip(&slot->inbox);
    server_send(server, slot->rank, frame_create(FRAME_RESET, 0, 0));
}

static void hear_rank(Server *server, Slot *slot, Packet *packet) {
    Frame frame;
    slot->last_heard = clock_seconds();
    if (frame_open(packet, &frame) && frame.kind == FRAME_PING) {
        json_t *report = frame_json(&frame);
        machines_hear(server, slot->rank, report);
        runs_sweep(server, report);
        json_decref(report);
        packet_release(packet);
        return;
    }
    server->last_traffic = slot->last_heard;
    runs_receive(server, packet);
}

static void hear_ranks(Server *server) {
    Transport *transport = server->transport;
    int from;
    Packet *packet;
    for (int i = 0; i < FRAMES_PER_TURN && (packet = transport->receive(transport, &from)); i++) {
        Slot *slot = &server->slots.at[from - server->slots.at[0].rank];
        inbox_put(&slot->inbox, packet);
        if (slot->lost)
            welcome_back(server, slot);
        while ((packet = inbox_next(&slot->inbox)))
            hear_rank(server, slot, packet);
    }
    transport->wait(transport, 0);
}

// Passing a frame on may add to the outbox.
static void hear_own_host(Server *server, const Interests *interests) {
    Packets *outbox = &server->host.outbox;
    host_pump(&server->host, interests);
    for (int i = 0; i < outbox->size; i++)
        runs_receive(server, outbox->at[i]);
    VEC_CLEAR(*outbox);
}

// `pause` is how long the server itself was held up, during which silence proves nothing.
static void ping_ranks(Server *server, double pause) {
    json_t *report = host_report(&server->host);
    machines_hear(server, 0, report);
    runs_sweep(server, report);
    json_decref(report);
    VEC_EACH (slot, server->slots) {
        if (slot->rank == 0 || slot->lost)
            continue;
        server->transport->send(server->transport, slot->rank, frame_create(FRAME_PING, 0, 0));
        slot->last_heard += pause;
        if (clock_seconds() > slot->last_heard + (double)server->settings.rank_timeout) {
            journal_announce("rank %d does not answer; its work goes to others", slot->rank);
            slot_lose(server, slot);
        }
    }
}

static void do_chores(Server *server, double pause) {
    ping_ranks(server, pause);
    endings_retry(server);
    jobs_expire(server);
    disk_watch(server);
    journal_flush(&server->refusals);
    server_wake(server);
}

static void await_events(Server *server, const Http *http, Interests *interests) {
    host_watch(&server->host, interests);
    double seconds = fmin(LONGEST_WAIT, http_watch(http, interests));
    if (server->transport->size > 1)
        seconds = fmin(seconds, nap_after(clock_seconds() - server->last_traffic));
    interests_wait(interests, server->changed || server->host.outbox.size > 0 ? 0 : seconds);
}

static void loop(Server *server, Http *http) {
    Interests interests = {0};
    double next_chores = server->opened = server->last_division = clock_seconds();
    VEC_EACH (slot, server->slots)
        slot->last_heard = server->opened;
    while (!server->closing || server->runs.size > 0) {
        double now = clock_seconds();
        if (now >= next_chores) {
            do_chores(server, now - next_chores);
            next_chores = now + PING_SECONDS;
        }
        if (must_close && !server->closing) {
            server->closing = true;
            VEC_EACH (run, server->runs)
                run_stop(server, *run, FATE_QUEUED);
        }
        await_events(server, http, &interests);
        hear_own_host(server, &interests);
        hear_ranks(server);
        runs_attend(server);
        http_attend(http);
        schedule(server);
    }
    endings_retry(server);
    journal_flush(&server->refusals);
    journal_note("stopped");
    VEC_FREE(interests);
}

static void server_free(Server *server) {
    host_close(&server->host);
    store_close(server->store);
    settings_free(&server->settings);
    VEC_EACH (slot, server->slots)
        inbox_free(&slot->inbox);
    VEC_EACH (machine, server->machines)
        free(machine->name);
    VEC_FREE(server->machines);
    VEC_FREE(server->slots);
    VEC_FREE(server->runs);
    VEC_FREE(server->users);
    VEC_FREE(server->bookings);
    json_decref(server->unrecorded);
    free(server->owner);
}

static bool lead_ranks(Transport *transport, Words *words, Error *error) {
    Server server = {.transport = transport, .unrecorded = json_array()};
    Http *http = NULL;
    if (settings_read(&server.settings, words, error) && make_slots(&server, error) &&
        (server.store = store_open(server.settings.state, server_say, error)) &&
        (http = http_open(&server, error))) {
        journal_announce("serving %s/socket%s%s with %d worker%s", server.settings.state,
                         server.url[0] ? " and " : "", server.url, server.slots.size,
                         server.slots.size == 1 ? "" : "s");
        loop(&server, http);
    }
    http_close(http);
    server_free(&server);
    return error->kind == ERROR_NONE;
}

// Returns whether every rank answered.
static bool dismiss_ranks(Transport *transport) {
    for (int rank = 1; rank < transport->size; rank++)
        transport->send(transport, rank, frame_create(FRAME_QUIT, 0, 0));
    int missing = transport->size - 1, from;
    for (double end = clock_seconds() + PARTING_SECONDS; missing > 0 && clock_seconds() < end;) {
        Packet *packet = transport->receive(transport, &from);
        Frame frame;
        if (packet)
            missing -= frame_open(packet, &frame) && frame.kind == FRAME_QUIT;
        else
            transport->wait(transport, PARTING_SECONDS);
        packet_release(packet);
    }
    return missing == 0;
}

bool serve(Words *words, Error *error) {
    prepare_process();
    Transport alone = transport_alone();
    Transport *transport = transport_mpi_launched() ? transport_mpi(NULL, error) : &alone;
    if (!transport)
        return false;
    bool leads = transport->rank == 0;
    bool served = leads ? lead_ranks(transport, words, error) : host_serve(transport, error);
    transport->close(transport, leads ? dismiss_ranks(transport) : served);
    return served;
}
