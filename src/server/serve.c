// coppice serve: start-up, the loop, and the orderly end.
#include "server/http.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

enum { COORDINATE_FROM = 16, BASE_RUNS = 32, FRAMES_PER_TURN = 256 };

#define LONGEST_WAIT 0.05
#define SILENCE_SECONDS 20.0 // after which a rank counts as lost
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

void server_say(const char *format, ...) {
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    make_printable(line);
    fprintf(stderr, "coppice: %s\n", line);
}

void server_send(Server *server, int slot, Packet *packet) {
    int rank = server->slots.at[slot].rank;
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
    int ranks = server->transport->size, first = ranks >= COORDINATE_FROM;
    if (ranks > 1 && settings->workers > 0)
        return error_set(error, ERROR_USAGE, "under mpirun, the ranks are the workers");
    if (settings->workers == 0)
        settings->workers =
            ranks > 1 || getenv("OMPI_COMM_WORLD_SIZE") ? ranks - first : count_cores();
    for (int i = 0; i < settings->workers; i++)
        VEC_PUSH(server->slots,
                 (Slot){.rank = ranks > 1 ? first + i : 0, .last_heard = clock_seconds()});
    if (settings->max_running == 0)
        settings->max_running = BASE_RUNS + 2 * settings->workers;
    return true;
}

static void hear_ranks(Server *server) {
    Transport *transport = server->transport;
    int from;
    Packet *packet;
    for (int i = 0; i < FRAMES_PER_TURN && (packet = transport->receive(transport, &from)); i++) {
        Slot *slot = &server->slots.at[from - server->slots.at[0].rank];
        Frame frame;
        if (slot->lost)
            server_say("rank %d answers again", from);
        slot->lost = false;
        slot->last_heard = clock_seconds();
        if (frame_open(packet, &frame) && frame.kind != FRAME_PING)
            server->last_traffic = slot->last_heard;
        runs_receive(server, packet);
    }
    transport->wait(transport, 0);
}

// `pause` is how long the server itself was held up, during which silence proves nothing.
static void ping_ranks(Server *server, double pause) {
    VEC_EACH (slot, server->slots) {
        if (slot->rank == 0 || slot->lost)
            continue;
        server->transport->send(server->transport, slot->rank, frame_create(FRAME_PING, 0, 0));
        slot->last_heard += pause;
        if (clock_seconds() > slot->last_heard + SILENCE_SECONDS) {
            server_say("rank %d does not answer; its work goes to others", slot->rank);
            slot_lose(server, slot);
        }
    }
}

static void await_events(Server *server, const Http *http, Interests *interests) {
    VEC_CLEAR(*interests);
    VEC_EACH (run, server->runs)
        VEC_PUSH(*interests, channel_interest(&(*run)->leader.channel));
    host_watch(&server->host, interests);
    double seconds = fmin(LONGEST_WAIT, http_watch(http, interests));
    if (server->transport->size > 1)
        seconds = fmin(seconds, nap_after(clock_seconds() - server->last_traffic));
    interests_wait(interests, server->changed ? 0 : seconds);
    for (int i = 0; i < server->runs.size; i++)
        server->runs.at[i]->audible = interests->at[i].revents != 0;
}

static void loop(Server *server, Http *http) {
    Interests interests = {0};
    double next_ping = server->last_division = clock_seconds();
    while (!server->closing || server->runs.size > 0) {
        if (must_close && !server->closing) {
            server->closing = true;
            VEC_EACH (run, server->runs)
                run_stop(*run);
        }
        await_events(server, http, &interests);
        runs_attend(server);
        host_pump(&server->host);
        VEC_EACH (packet, server->host.outbox)
            runs_receive(server, *packet);
        VEC_CLEAR(server->host.outbox);
        hear_ranks(server);
        http_attend(http);
        schedule(server);
        double now = clock_seconds();
        if (now >= next_ping) {
            ping_ranks(server, now - next_ping);
            next_ping = now + PING_SECONDS;
        }
    }
    VEC_FREE(interests);
}

static bool lead_ranks(Transport *transport, Words *words, Error *error) {
    Server server = {.transport = transport, .changed = true};
    Http *http = NULL;
    if (settings_read(&server.settings, words, error) && make_slots(&server, error) &&
        (server.store = store_open(server.settings.state, error)) &&
        (http = http_open(&server, error))) {
        server_say("serving %s/socket%s%s with %d worker%s", server.settings.state,
                   server.url[0] ? " and " : "", server.url, server.slots.size,
                   server.slots.size == 1 ? "" : "s");
        loop(&server, http);
    }
    http_close(http);
    host_close(&server.host);
    store_close(server.store);
    settings_free(&server.settings);
    VEC_FREE(server.slots);
    VEC_FREE(server.runs);
    VEC_FREE(server.users);
    free(server.owner);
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
