// A worker's jobs, and what it does with each message.
#include "worker/worker.h"

#include "search/groundwork.h"
#include "worker/desk.h"

struct Worker {
    WorkerLink link;
    VEC(Desk *) desks;
};

Worker *worker_create(const WorkerLink *link) {
    Worker *worker = NEW(Worker);
    worker->link = *link;
    return worker;
}

static void desk_free(Desk *desk) {
    if (desk->search)
        search_destroy(desk->search);
    model_free(&desk->model);
    options_free(&desk->options);
    solution_free(desk->known);
    solution_free(desk->offered);
    census_free(&desk->census);
    lease_free(&desk->lease);
    VEC_FREE(desk->scratch);
    free(desk);
}

void worker_destroy(Worker *worker) {
    if (!worker)
        return;
    VEC_EACH (desk, worker->desks)
        desk_free(*desk);
    VEC_FREE(worker->desks);
    free(worker);
}

static Desk *add_desk(Worker *worker) {
    Desk *desk = NEW(Desk);
    desk->link = &worker->link;
    VEC_PUSH(worker->desks, desk);
    return desk;
}

static Desk *find_desk(const Worker *worker, int64_t job) {
    VEC_EACH (desk, worker->desks)
        if ((*desk)->job.number == job && !(*desk)->dismissed)
            return *desk;
    return NULL;
}

static void close_desk(Worker *worker, Desk *desk) {
    for (int i = 0; i < worker->desks.size; i++)
        if (worker->desks.at[i] == desk)
            worker->desks.at[i] = VEC_POP(worker->desks);
    if (desk->job.legacy && desk->search)
        groundwork_collect_pseudocosts(desk->search, desk->job.legacy);
    desk_send_account(desk, true);
    desk_free(desk);
}

void worker_load(Worker *worker, const WorkerJob *job) {
    add_desk(worker)->job = *job;
}

static void receive_job(Worker *worker, Message *message) {
    Desk *desk = add_desk(worker);
    desk->job = (WorkerJob){.number = message->job,
                            .model = &desk->model,
                            .options = &desk->options,
                            .theories = worker->link.theories,
                            .theory_count = worker->link.theory_count};
    desk->options = get_options(&message->body);
    MemoryGuard guard;
    memory_guard_enter(&guard);
    if (setjmp(guard.landing)) {
        error_set(&desk->failure, ERROR_SYSTEM, "a worker is out of memory");
        return;
    }
    desk->model = get_model(&message->body);
    desk->job.known = desk->known = get_solution(&message->body, &desk->model);
    memory_guard_leave(&guard);
    message_close(message, &desk->failure);
}

static bool receive_lease(Desk *desk, Message *message, Error *error) {
    if (desk->has_lease)
        return error_set(error, ERROR_INTERNAL, "a worker got a second lease for one job");
    get_lease(&message->body, &desk->lease);
    desk->directive = GO_ON;
    desk->has_lease = message_close(message, error);
    if (!desk->has_lease)
        lease_free(&desk->lease);
    return desk->has_lease;
}

static bool receive_directive(Desk *desk, Message *message, Error *error) {
    int64_t lease = get_amount(&message->body);
    Directive directive = get_below(&message->body, ABORT + 1);
    if (lease == desk->lease.number)
        desk->directive = MAX(desk->directive, directive);
    return message_close(message, error);
}

static bool receive_incumbent(Desk *desk, Message *message, Error *error) {
    if (desk->failure.kind != ERROR_NONE)
        return true;
    Solution *incumbent = get_credited_solution(&message->body, desk->job.model);
    bool sound = message_close(message, error);
    if (sound && incumbent && solution_improves(incumbent, desk->offered))
        SWAP(incumbent, desk->offered);
    solution_free(incumbent);
    return sound;
}

// A lease that has not begun is given back at once, since the worker may be deep in another job's.
static void dismiss(Worker *worker, Desk *desk) {
    desk->dismissed = true;
    desk->directive = ABORT;
    if (desk->running)
        return;
    if (desk->has_lease)
        desk_work(desk);
    close_desk(worker, desk);
}

bool worker_receive(Worker *worker, const Packet *packet, Error *error) {
    Message message;
    if (!message_open(packet, &message, error))
        return false;
    Desk *desk = find_desk(worker, message.job);
    if (!desk) {
        if (message.kind == MESSAGE_JOB)
            receive_job(worker, &message);
        return true;
    }
    switch (message.kind) {
    case MESSAGE_LEASE:
        return receive_lease(desk, &message, error);
    case MESSAGE_DIRECT:
        return receive_directive(desk, &message, error);
    case MESSAGE_INCUMBENT:
        return receive_incumbent(desk, &message, error);
    case MESSAGE_DISMISS:
        dismiss(worker, desk);
        return true;
    default:
        return true;
    }
}

bool worker_step(Worker *worker) {
    for (int i = 0; i < worker->desks.size; i++) {
        Desk *desk = worker->desks.at[i];
        if (desk->has_lease) {
            desk->running = true;
            desk_work(desk);
            desk->running = false;
            // Sending the report can bring the next lease, and then the dismissal.
            if (desk->dismissed)
                dismiss(worker, desk);
            return true;
        }
    }
    return false;
}

double worker_timeout(const Worker *worker) {
    double timeout = INFINITY;
    VEC_EACH (desk, worker->desks)
        timeout = fmin(timeout, (*desk)->job.options->worker_timeout);
    return timeout;
}

void worker_abort(Worker *worker) {
    VEC_EACH (desk, worker->desks)
        (*desk)->directive = ABORT;
}
