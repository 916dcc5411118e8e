// The machines that the ranks are on, and which of them gets the next leader.
//
// A leader is reckoned to need memory in proportion to its input, until it has been measured.
// What it has yet to take is set against what its machine says is available, so workers and other
// programs count too.
#include "server/server.h"

#include <fcntl.h>
#include <unistd.h>

enum { GZIP_SIZE_BYTES = 4 };

#define BASE_MEMORY 16.0     // MiB
#define MEMORY_PER_TEXT 12.0 // bytes for a byte
#define GROWTH 2.0           // that is allowed for in a leader that searches
#define PACKING 10.0         // how much an archive is taken to unpack to, if it does not say
#define SPARE_SHARE 0.0625   // of a machine's memory
#define QUIET_SECONDS (3 * PING_SECONDS) // after which a rank gets no leader, though not yet lost

static int machine_named(Server *server, const char *name) {
    for (int i = 0; i < server->machines.size; i++)
        if (strcmp(server->machines.at[i].name, name) == 0)
            return i;
    VEC_PUSH(server->machines, (Machine){.name = memory_string(name)});
    return server->machines.size - 1;
}

static int enter_rank(Server *server, int rank, const char *name) {
    Slot *slots = server->slots.at;
    if (rank > 0 && slots[rank - slots[0].rank].machine >= 0)
        return slots[rank - slots[0].rank].machine;
    int machine = machine_named(server, name);
    VEC_EACH (slot, server->slots)
        if (slot->rank == rank)
            slot->machine = machine;
    server->changed = true;
    return machine;
}

// Once it has read and presolved, what it takes says more than the size of its input.
static void take_measures(Run *run, const json_t *leader) {
    run->memory_used = number_in(leader, "memory");
    run->spill_bytes = integer_in(leader, "spills");
    if (run->demand > 0)
        run->memory_needed = fmin(run->memory_needed, BASE_MEMORY + GROWTH * run->memory_used);
}

void machines_hear(Server *server, int rank, const json_t *report) {
    int index = enter_rank(server, rank, text_in(report, "machine"));
    server->machines.at[index].total = number_in(report, "total");
    server->machines.at[index].available = number_in(report, "available");
    const json_t *leaders = json_object_get(report, "leaders");
    for (size_t i = 0; i < json_array_size(leaders); i++) {
        const json_t *leader = json_array_get(leaders, i);
        int64_t number = integer_in(leader, "run");
        VEC_EACH (run, server->runs)
            if ((*run)->number == number)
                take_measures(*run, leader);
    }
}

// On its own machine, rank 0 hosts every leader, since there they need no ferry.
static void choose_hosts(Server *server, const int *leaders) {
    double now = clock_seconds();
    VEC_EACH (machine, server->machines)
        machine->host = machine == server->machines.at ? 0 : -1;
    VEC_EACH (slot, server->slots) {
        if (slot->machine <= 0 || slot->lost || now > slot->last_heard + QUIET_SECONDS)
            continue;
        int *host = &server->machines.at[slot->machine].host;
        if (*host < 0 || leaders[slot->rank] < leaders[*host])
            *host = slot->rank;
    }
}

void machines_survey(Server *server) {
    int *leaders = NEW_ARRAY(int, server->transport->size);
    double *booked = NEW_ARRAY(double, server->machines.size);
    VEC_EACH (machine, server->machines) {
        machine->leaders = 0;
        machine->left = machine->available - SPARE_SHARE * machine->total;
    }
    VEC_EACH (each, server->runs) {
        const Run *run = *each;
        Machine *machine = &server->machines.at[run->machine];
        leaders[run->rank]++;
        machine->leaders++;
        machine->left -= fmax(run->memory_needed - run->memory_used, 0);
        booked[run->machine] += fmax(run->memory_needed, run->memory_used);
    }
    for (int i = 0; server->settings.leader_memory > 0 && i < server->machines.size; i++)
        server->machines.at[i].left =
            fmin(server->machines.at[i].left, (double)server->settings.leader_memory - booked[i]);
    choose_hosts(server, leaders);
    free(leaders);
    free(booked);
}

// Gzip ends with the size of its text, modulo 4 GiB.
static double text_size(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    off_t size = lseek(file, 0, SEEK_END);
    unsigned char head[3] = {0}, tail[GZIP_SIZE_BYTES] = {0};
    bool read = pread(file, head, sizeof head, 0) > 0 &&
                pread(file, tail, sizeof tail, size - GZIP_SIZE_BYTES) > 0;
    close(file);
    bool is_gzip = read && head[0] == 0x1f && head[1] == 0x8b;
    double stated = tail[0] + 256.0 * (tail[1] + 256.0 * (tail[2] + 256.0 * tail[3]));
    if (is_gzip && stated > (double)size)
        return stated;
    return (double)size * (is_gzip || memcmp(head, "BZh", 3) == 0 ? PACKING : 1);
}

double memory_needed(const json_t *job) {
    double text = text_size(job_path(integer_in(job, "id"), FILE_INPUT).text) / (1 << 20);
    return fmin(fmax(BASE_MEMORY + MEMORY_PER_TEXT * text, number_in(job, "leader_memory")),
                number_in(job, "max_memory"));
}

// The fewest leaders decide, and then the order of the machines. A job that fits nowhere may have
// a machine to itself, since the reckoning may be wrong.
int machine_for(Server *server, double memory) {
    machines_survey(server);
    const Machine *fitting = NULL, *vacant = NULL;
    VEC_EACH (machine, server->machines) {
        if (machine->host < 0)
            continue;
        if (machine->left >= memory && (!fitting || machine->leaders < fitting->leaders))
            fitting = machine;
        if (machine->leaders == 0 && (!vacant || machine->left > vacant->left))
            vacant = machine;
    }
    return fitting || vacant ? (int)((fitting ? fitting : vacant) - server->machines.at) : -1;
}
