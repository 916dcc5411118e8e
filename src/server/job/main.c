// coppice-job: a leader, a worker or a sub-master of one job. Only the server starts it.
#include "server/common/child.h"
#include "server/common/files.h"
#include "server/job/roles.h"
#include "theories/foreign.h"

#include <malloc.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

static volatile sig_atomic_t stop_requested, file_too_large;

bool stop_is_requested(void) {
    return stop_requested;
}

bool file_was_too_large(void) {
    return file_too_large;
}

Theories load_theories(const json_t *setup, Error *error) {
    Theories theories = {0};
    const json_t *paths = json_object_get(setup, "theories");
    for (size_t i = 0; i < json_array_size(paths); i++) {
        const coppice_theory *theory =
            foreign_load(json_string_value(json_array_get(paths, i)), &(void *){NULL}, error);
        if (theory)
            VEC_PUSH(theories, theory);
    }
    return theories;
}

json_t *opening_for_workers(const json_t *setup) {
    return json_pack("{sO sO sO}", "user", json_object_get(setup, "user"), "max_memory",
                     json_object_get(setup, "max_memory"), "theories",
                     json_object_get(setup, "theories"));
}

static void on_signal(int number) {
    if (number == SIGXFSZ)
        file_too_large = true;
    else
        stop_requested = true;
}

// mpirun binds a rank to one core, which all its masters would have to share with its worker.
static void use_any_core(void) {
    cpu_set_t cores;
    memset(&cores, 0xff, sizeof cores);
    sched_setaffinity(0, sizeof cores, &cores);
}

static void become_leader(int64_t disk_room) {
    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(STOP_SIGNAL, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
    sigset_t stop;
    sigemptyset(&stop);
    sigaddset(&stop, STOP_SIGNAL);
    sigprocmask(SIG_UNBLOCK, &stop, NULL);
    if (disk_room > 0)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)disk_room, (rlim_t)disk_room});
}

static void limit_memory(int64_t mebibytes) {
    FILE *score = fopen("/proc/self/oom_score_adj", "we"); // the kernel is to spare the server
    if (score) {
        fputs("1000", score);
        fclose(score);
    }
    // By default malloc hands memory back as soon as it can, and each new LP faults it in again.
    mallopt(M_TRIM_THRESHOLD, 64 << 20);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
#ifdef __SANITIZE_ADDRESS__
    (void)mebibytes; // its shadow memory is beyond any limit
#else
    rlim_t bytes = (rlim_t)mebibytes << 20;
    setrlimit(RLIMIT_DATA, &(struct rlimit){bytes, bytes});
#endif
}

static Packet *await_opening(Channel *channel) {
    Packet *packet = NULL;
    while (!packet && !channel->closed) {
        channel_wait(channel, 1);
        channel_pump(channel);
        packet = channel_next(channel);
    }
    return packet;
}

// Takes the reference to the opening.
static int play(Channel *channel, const char *role, Packet *opening, bool is_first) {
    Frame frame;
    frame_open(opening, &frame);
    json_t *setup = frame_json(&frame);
    packet_release(opening);
    if (is_first)
        limit_memory(integer_in(setup, "max_memory"));
    bool leads = strcmp(role, "lead") == 0, works = strcmp(role, "work") == 0;
    if (!works)
        use_any_core();
    if (leads)
        become_leader(integer_in(setup, "disk_room"));
    Address address = {frame.run, frame.slot, frame.tie};
    int status = leads ? lead(channel, frame.run, setup)
                       : (works ? work : coordinate)(channel, address, setup);
    channel_drain(channel);
    json_decref(setup);
    return status;
}

static int play_all(Channel *channel, const char *role, Packet *opening) {
    int status = play(channel, role, opening, true);
    while (status == ROLE_AGAIN)
        status = (opening = await_opening(channel)) ? play(channel, role, opening, false) : 0;
    return status;
}

int main(int count, char **words) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    Channel channel = {.socket = CHILD_SOCKET};
    Packet *opening = count == 2 ? await_opening(&channel) : NULL;
    if (!opening) {
        fputs("coppice-job: only `coppice serve` starts this program\n", stderr);
        _exit(2);
    }
    MemoryGuard guard;
    memory_guard_enter(&guard);
    if (setjmp(guard.landing))
        _exit(CHILD_OUT_OF_MEMORY);
    int status = play_all(&channel, words[1], opening);
    memory_guard_leave(&guard);
    VEC_FREE(channel.in); // the socket closes with the process, which tells the server to reap it
    VEC_FREE(channel.out);
    return status;
}
