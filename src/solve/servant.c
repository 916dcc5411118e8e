#include "solve/servant.h"

#include "solve/parting.h"
#include "solve/post.h"
#include "worker/worker.h"

// Each master has its own number for a job, so that no report can pass for one on another master's
// lease. From the lowest bit, it holds rank 0's number, how often this rank has been sent that job
// before, and the master's rank.
enum { JOB_BITS = 32, REPEAT_BITS = 8, PACKETS_PER_TURN = 16 };

#define LONGEST_WAIT 1.0

typedef struct {
    Cluster *cluster;
    Transport *transport;
    Worker *worker;
    Post *post;     // or NULL
    int64_t number; // of the latest job, as its master has it
    int repeats;
    int caller; // who gets its last word
    double last_heard;
    MemoVec memos;
    bool quit;
    Error *error;
} Servant;

static int64_t job_of(int64_t number) {
    return number % (1LL << JOB_BITS);
}

static int master_of(int64_t number) {
    return (int)(number >> (JOB_BITS + REPEAT_BITS));
}

static int64_t own_number(const Servant *servant) {
    int64_t high = ((int64_t)servant->transport->rank << REPEAT_BITS) + servant->repeats;
    return (high << JOB_BITS) + job_of(servant->number);
}

static void send_to_master(void *context, Packet *packet) {
    Transport *transport = ((Servant *)context)->transport;
    Message message;
    message_open(packet, &message, &(Error){0});
    transport->send(transport, master_of(message.job), packet);
}

static void leave_job(Servant *servant) {
    post_close(servant->post);
    servant->post = NULL;
    Packet *dismissal = message_create(MESSAGE_DISMISS, servant->number);
    worker_receive(servant->worker, dismissal, servant->error);
    packet_release(dismissal);
}

// A master higher up sends the same job again when it has lost the one in between. That one may
// still come back to life, and speak of what is over.
static bool supersedes(const Servant *servant, int64_t number) {
    if (job_of(number) != job_of(servant->number))
        return job_of(number) > job_of(servant->number);
    return master_of(number) <= master_of(servant->number) &&
           servant->repeats + 1 < 1 << REPEAT_BITS;
}

static void take_job(Servant *servant, const Packet *packet, Message message) {
    if (!supersedes(servant, message.job))
        return;
    leave_job(servant);
    servant->repeats = job_of(message.job) == job_of(servant->number) ? servant->repeats + 1 : 0;
    servant->number = message.job;
    servant->caller = master_of(message.job);
    Reader body = message.body;
    Options options = get_options(&body);
    int fan_out = servant->cluster->fan_out = (int)options.fan_out;
    options_free(&options);
    Span parent = {0};
    Span span = layout_span(servant->transport->size, fan_out, servant->transport->rank, &parent);
    if (span.count == 1)
        worker_receive(servant->worker, packet, servant->error);
    else
        servant->post =
            post_open(&(PostSetup){servant->cluster, servant->caller, span,
                                   layout_submasters(parent, fan_out), own_number(servant)},
                      message, servant->error);
}

static void hear_job(Servant *servant, int from, Packet *packet, Message message) {
    Packet *job = memos_hear(&servant->memos, from, packet, message);
    if (!job)
        fail_by_damage(servant->error);
    else if (message_open(job, &message, servant->error))
        take_job(servant, job, message);
    packet_release(job);
}

static void hear_above(Servant *servant, int from, Packet *packet) {
    Message message;
    servant->last_heard = servant->transport->now(servant->transport);
    if (!message_open(packet, &message, servant->error))
        return;
    if (message.kind == MESSAGE_QUIT) {
        parting_hear_call(servant->cluster, &message);
        servant->caller = from;
        servant->quit = true;
    } else if (message.kind == MESSAGE_JOB || message.kind == MESSAGE_CHANGE) {
        hear_job(servant, from, packet, message);
    } else if (servant->post && post_expects(servant->post, &message)) {
        post_receive(servant->post, from, packet_share(packet));
    } else {
        worker_receive(servant->worker, packet, servant->error);
    }
}

static void hear(Servant *servant, int from, Packet *packet) {
    if (from < servant->transport->rank)
        hear_above(servant, from, packet);
    else if (servant->post)
        post_receive(servant->post, from, packet_share(packet));
    else if (from < servant->cluster->silent_until.size)
        servant->cluster->silent_until.at[from] = 0;
    packet_release(packet);
    servant->quit |= servant->error->kind != ERROR_NONE;
}

static void keep_patience(Servant *servant) {
    Transport *transport = servant->transport;
    double timeout = servant->post ? post_timeout(servant->post) : worker_timeout(servant->worker);
    double patience = fmax(TIMEOUTS_OF_PATIENCE * timeout, LEAST_PATIENCE);
    if (servant->quit || transport->now(transport) <= servant->last_heard + patience)
        return;
    error_set(servant->error, ERROR_SYSTEM, "rank %d has not heard from rank %d for %.0f s",
              transport->rank, servant->caller, patience);
    servant->quit = true;
}

// Returns whether more packets may be waiting.
static bool take_turn(Servant *servant) {
    Transport *transport = servant->transport;
    double start = transport->now(transport);
    int received = 0, from;
    for (Packet *packet; !servant->quit && received < PACKETS_PER_TURN &&
                         (packet = transport->receive(transport, &from));
         received++)
        hear(servant, from, packet);
    if (received < PACKETS_PER_TURN)
        keep_patience(servant);
    if (servant->post && !servant->quit && !post_attend(servant->post, start)) {
        post_close(servant->post);
        servant->post = NULL;
    }
    return received == PACKETS_PER_TURN;
}

static void listen_to_all(void *context) {
    Servant *servant = context;
    while (take_turn(servant))
        continue;
    if (servant->quit)
        worker_abort(servant->worker);
}

bool servant_run(Cluster *cluster, const coppice_theory *const *theories, int theory_count,
                 Error *error) {
    Transport *transport = cluster->transport;
    Servant servant = {.cluster = cluster, .transport = transport, .error = error};
    servant.worker = worker_create(&(WorkerLink){.clock = transport,
                                                 .send = send_to_master,
                                                 .listen = listen_to_all,
                                                 .context = &servant,
                                                 .theories = theories,
                                                 .theory_count = theory_count});
    for (listen_to_all(&servant); !servant.quit; listen_to_all(&servant))
        if (!worker_step(servant.worker))
            transport->wait(transport,
                            servant.post ? post_idle_seconds(servant.post) : LONGEST_WAIT);
    post_close(servant.post);
    bool complete = parting_send_home(cluster);
    parting_answer(cluster, servant.caller, complete);
    worker_destroy(servant.worker);
    memos_free(&servant.memos);
    return error->kind == ERROR_NONE;
}
