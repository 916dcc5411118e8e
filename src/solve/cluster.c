#include "solve/cluster.h"

#include "solve/cluster_state.h"
#include "worker/worker.h"

enum { LEADER = 0, TIMEOUTS_OF_PATIENCE = 6 };

// A leader may be busy for a while, with a large checkpoint for one.
#define LEAST_PATIENCE 5.0
#define LONGEST_WAIT 1.0
#define PARTING_SECONDS 1.0

Cluster *cluster_over(Transport *transport) {
    if (!transport)
        return NULL;
    Cluster *cluster = NEW(Cluster);
    cluster->transport = transport;
    return cluster;
}

Cluster *cluster_open(Error *error) {
    if (transport_mpi_launched())
        return cluster_over(transport_mpi(NULL, error));
    Cluster *cluster = NEW(Cluster);
    cluster->alone = transport_alone();
    cluster->transport = &cluster->alone;
    return cluster;
}

Cluster *cluster_attach(const void *communicator, Error *error) {
    return cluster_over(transport_mpi(communicator, error));
}

int cluster_size(const Cluster *cluster) {
    return cluster ? cluster->transport->size : 1;
}

bool cluster_is_leader(const Cluster *cluster) {
    return !cluster || cluster->transport->rank == LEADER;
}

static void tell_all(Transport *transport, MessageKind kind) {
    Packet *packet = message_create(kind, 0);
    for (int rank = 1; rank < transport->size; rank++)
        transport->send(transport, rank, packet_share(packet));
    packet_release(packet);
}

void cluster_reassure(Cluster *cluster, double worker_timeout) {
    double now = cluster->transport->now(cluster->transport);
    if (now < cluster->next_ping)
        return;
    if (cluster->next_ping > 0)
        tell_all(cluster->transport, MESSAGE_PING);
    cluster->next_ping = now + fmax(worker_timeout, LEAST_PATIENCE / TIMEOUTS_OF_PATIENCE);
}

static bool says_quit(const Packet *packet) {
    Message message;
    return message_open(packet, &message, &(Error){0}) && message.kind == MESSAGE_QUIT;
}

typedef struct {
    Transport *transport;
    Worker *worker;
    double last_heard;
    bool quit;
    Error *error;
} Servant;

static void send_to_leader(void *context, Packet *packet) {
    Transport *transport = ((Servant *)context)->transport;
    transport->send(transport, LEADER, packet);
}

static void listen_to_leader(void *context) {
    Servant *servant = context;
    Transport *transport = servant->transport;
    int from;
    for (Packet *packet; !servant->quit && (packet = transport->receive(transport, &from));) {
        servant->quit =
            says_quit(packet) || !worker_receive(servant->worker, packet, servant->error);
        packet_release(packet);
        servant->last_heard = transport->now(transport);
    }
    double patience = fmax(TIMEOUTS_OF_PATIENCE * worker_timeout(servant->worker), LEAST_PATIENCE);
    if (!servant->quit && transport->now(transport) > servant->last_heard + patience) {
        error_set(servant->error, ERROR_SYSTEM, "rank %d has not heard from rank 0 for %.0f s",
                  transport->rank, patience);
        servant->quit = true;
    }
    if (servant->quit)
        worker_abort(servant->worker);
}

bool cluster_serve(Cluster *cluster, const coppice_theory *const *theories, int theory_count,
                   Error *error) {
    if (cluster_is_leader(cluster))
        return error_set(error, ERROR_USAGE, "rank 0 leads, and cannot serve");
    Transport *transport = cluster->transport;
    Servant servant = {.transport = transport, .error = error};
    servant.worker = worker_create(&(WorkerLink){transport, send_to_leader, listen_to_leader,
                                                 &servant, theories, theory_count});
    for (listen_to_leader(&servant); !servant.quit; listen_to_leader(&servant))
        if (!worker_step(servant.worker))
            transport->wait(transport, LONGEST_WAIT);
    send_to_leader(&servant, message_create(MESSAGE_QUIT, 0));
    worker_destroy(servant.worker);
    return error->kind == ERROR_NONE;
}

// Returns whether every rank answered.
static bool send_home(Transport *transport) {
    tell_all(transport, MESSAGE_QUIT);
    bool *answered = NEW_ARRAY(bool, transport->size);
    int missing = transport->size - 1, from;
    double deadline = transport->now(transport) + PARTING_SECONDS;
    while (missing > 0 && transport->now(transport) < deadline) {
        Packet *packet = transport->receive(transport, &from);
        if (!packet) {
            transport->wait(transport, PARTING_SECONDS);
        } else if (says_quit(packet) && !answered[from]) {
            answered[from] = true;
            missing--;
        }
        packet_release(packet);
    }
    free(answered);
    return missing == 0;
}

void cluster_close(Cluster *cluster) {
    if (!cluster)
        return;
    Transport *transport = cluster->transport;
    bool orderly = transport->size == 1 || transport->rank != LEADER || send_home(transport);
    transport->close(transport, orderly);
    free(cluster);
}
