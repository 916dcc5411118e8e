// The transport over MPI. Nothing here blocks on another rank, which may be dead: sends and
// receives are started, and looked at again later. There is no collective after start-up.
#include "base/stats.h"
#include "launch/launcher.h"
#include "wire/mpi_session.h"
#include "wire/window.h"

#include <math.h>
#include <time.h>

#ifdef COPPICE_SIMULATED
#include <simgrid/actor.h>
#include <simgrid/engine.h>
#endif

enum { TAG = 1 };

// Open MPI's blocking calls spin, so an idle rank probes and naps. An answer mostly comes at once:
// it spins at first, and then naps for a share of the time that it has waited.
#define SPIN_SECONDS 300e-6
#define NAP_SHARE 0.125
#define LONGEST_NAP 2e-3
#define FLUSH_SECONDS 1.0
#define SIMULATED_SPIN 10e-6 // between probes, which simulation cannot afford to make endlessly

typedef struct {
    MPI_Request request;
    Packet *packet;
    int peer;
    uint32_t turn; // of a receive, among those from its peer
} Transfer;

typedef VEC(Transfer) TransferVec;

typedef struct {
    Window window;
    uint32_t receives_begun, receives_ended;
} Peer;

typedef struct {
    Transport base;
    MpiSession session;
    Peer **peers;                        // by rank; made when first needed
    TransferVec sends, probes, receives; // under way; the receives oldest first
    int sends_to_reap;                   // how many may pile up before they are looked at
    int next_probe;
    double last_traffic;
} MpiTransport;

static Peer *peer_at(MpiTransport *mpi, int rank) {
    if (!mpi->peers[rank])
        mpi->peers[rank] = NEW(Peer);
    return mpi->peers[rank];
}

static bool has_ended(const MpiTransport *mpi, Transfer *transfer, bool *failed) {
    int ended = 0;
    *failed = mpi->session.call.Test(&transfer->request, &ended, MPI_STATUS_IGNORE) != MPI_SUCCESS;
    return ended || *failed;
}

static void reap_sends(MpiTransport *mpi) {
    int kept = 0;
    VEC_EACH (transfer, mpi->sends) {
        bool failed;
        if (has_ended(mpi, transfer, &failed))
            packet_release(transfer->packet);
        else
            mpi->sends.at[kept++] = *transfer;
    }
    mpi->sends.size = kept;
    mpi->sends_to_reap = 2 * kept + 8;
}

// A packet that cannot be sent is dropped: the master's time-outs deal with its receiver.
static void start_send(MpiTransport *mpi, int to, Packet *packet, bool probe) {
    const MpiSession *session = &mpi->session;
    TransferVec *transfers = probe ? &mpi->probes : &mpi->sends;
    VEC_PUSH(*transfers, (Transfer){.packet = packet, .peer = to});
    if ((probe ? session->call.Issend : session->call.Isend)(
            packet->bytes.at, packet->bytes.size, session->call.byte, to, TAG,
            session->communicator, &VEC_LAST(*transfers).request) != MPI_SUCCESS)
        packet_release(VEC_POP(*transfers).packet);
    if (mpi->sends.size >= mpi->sends_to_reap)
        reap_sends(mpi);
}

static void send_what_may_go(MpiTransport *mpi, int to) {
    double now = mpi->base.now(&mpi->base);
    bool probe;
    for (Packet *packet; (packet = window_next(&peer_at(mpi, to)->window, now, &probe));) {
        start_send(mpi, to, packet, probe);
        mpi->last_traffic = now;
    }
}

static void note_life(MpiTransport *mpi, int rank) {
    window_open(&peer_at(mpi, rank)->window);
    send_what_may_go(mpi, rank);
}

// One at a time, so that a call costs the same however many peers are silent.
static void look_at_a_probe(MpiTransport *mpi) {
    if (mpi->probes.size == 0)
        return;
    mpi->next_probe = (mpi->next_probe + 1) % mpi->probes.size;
    Transfer *probe = &mpi->probes.at[mpi->next_probe];
    bool failed;
    if (!has_ended(mpi, probe, &failed))
        return;
    int peer = probe->peer;
    packet_release(probe->packet);
    *probe = VEC_POP(mpi->probes);
    if (!failed)
        note_life(mpi, peer);
}

static void mpi_send(Transport *transport, int to, Packet *packet) {
    MpiTransport *mpi = (MpiTransport *)transport;
    window_add(&peer_at(mpi, to)->window, packet, transport->now(transport));
    send_what_may_go(mpi, to);
}

static bool start_receive(MpiTransport *mpi) {
    const MpiSession *session = &mpi->session;
    int arrived = 0, size = 0;
    MPI_Status status;
    if (session->call.Iprobe(MPI_ANY_SOURCE, TAG, session->communicator, &arrived, &status) !=
            MPI_SUCCESS ||
        !arrived)
        return false;
    session->call.Get_count(&status, session->call.byte, &size);
    Packet *packet = packet_create();
    VEC_RESIZE(packet->bytes, size);
    VEC_PUSH(mpi->receives, (Transfer){.packet = packet, .peer = status.MPI_SOURCE});
    Transfer *transfer = &VEC_LAST(mpi->receives);
    if (session->call.Irecv(packet->bytes.at, size, session->call.byte, transfer->peer, TAG,
                            session->communicator, &transfer->request) != MPI_SUCCESS) {
        packet_release(VEC_POP(mpi->receives).packet);
        return false;
    }
    transfer->turn = peer_at(mpi, transfer->peer)->receives_begun++;
    return true;
}

// The first complete packet. It may overtake one that is still arriving from another peer, which
// may have died half-way.
static Packet *finish_receive(MpiTransport *mpi, int first, int *from) {
    TransferVec *receives = &mpi->receives;
    for (int i = first; i < receives->size; i++) {
        Peer *peer = peer_at(mpi, receives->at[i].peer);
        bool failed;
        if (receives->at[i].turn != peer->receives_ended ||
            !has_ended(mpi, &receives->at[i], &failed))
            continue;
        peer->receives_ended++;
        Transfer transfer = receives->at[i];
        memmove(receives->at + i, receives->at + i + 1,
                (size_t)(--receives->size - i) * sizeof transfer);
        *from = transfer.peer;
        if (!failed && !peer->window.given_up)
            return transfer.packet;
        packet_release(transfer.packet);
        break;
    }
    return NULL;
}

static Packet *mpi_receive(Transport *transport, int *from) {
    MpiTransport *mpi = (MpiTransport *)transport;
    look_at_a_probe(mpi);
    Packet *packet = finish_receive(mpi, 0, from);
    while (!packet && start_receive(mpi))
        packet = finish_receive(mpi, mpi->receives.size - 1, from);
    if (packet) {
        note_life(mpi, *from);
        mpi->last_traffic = transport->now(transport);
    }
    return packet;
}

#ifdef COPPICE_SIMULATED

// Under SimGrid, time passes by counted work and not by the clock of the machine that simulates.
static void nap(double seconds) {
    sg_actor_sleep_for(fmax(seconds, SIMULATED_SPIN));
}

static void simulated_charge(Transport *transport, int64_t work) {
    (void)transport;
    if (work > 0)
        sg_actor_sleep_for((double)work * WORK_SECONDS);
}

static void choose_clock(Transport *transport) {
    clock_replace(simgrid_get_clock);
    transport->simulated = true;
    transport->charge = simulated_charge;
}

#else

static void nap(double seconds) {
    if (seconds > 0)
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * seconds)}, NULL);
}

static void choose_clock(Transport *transport) {
    (void)transport;
}

#endif

static void mpi_wait(Transport *transport, double seconds) {
    MpiTransport *mpi = (MpiTransport *)transport;
    reap_sends(mpi);
    look_at_a_probe(mpi);
    double waited = transport->now(transport) - mpi->last_traffic;
    nap(waited < SPIN_SECONDS ? 0 : fmin(fmin(seconds, LONGEST_NAP), NAP_SHARE * waited));
}

static void abandon(const MpiTransport *mpi, TransferVec *transfers) {
    // MPI may yet touch the packets of unfinished transfers, so they cannot be freed.
    VEC_EACH (transfer, *transfers)
        mpi->session.call.Request_free(&transfer->request);
    VEC_FREE(*transfers);
}

static bool is_in_traffic(const MpiTransport *mpi) {
    return mpi->sends.size + mpi->probes.size + mpi->receives.size > 0;
}

static void mpi_close(Transport *transport, bool orderly) {
    MpiTransport *mpi = (MpiTransport *)transport;
    double deadline = transport->now(transport) + FLUSH_SECONDS;
    reap_sends(mpi);
    while (is_in_traffic(mpi) && transport->now(transport) < deadline) {
        int from;
        packet_release(mpi_receive(transport, &from));
        mpi_wait(transport, FLUSH_SECONDS);
    }
    abandon(mpi, &mpi->sends);
    abandon(mpi, &mpi->probes);
    abandon(mpi, &mpi->receives);
    mpi_session_close(&mpi->session, orderly);
    for (int rank = 0; rank < transport->size; rank++) {
        if (mpi->peers[rank])
            window_free(&mpi->peers[rank]->window);
        free(mpi->peers[rank]);
    }
    free(mpi->peers);
    free(mpi);
}

bool transport_mpi_launched(void) {
#ifdef COPPICE_SIMULATED
    return true;
#else
    return launcher_ranks() != 1;
#endif
}

Transport *transport_mpi(const void *communicator, Error *error) {
    MpiSession session = {0};
    if (!mpi_session_open(&session, communicator, error))
        return NULL;
    MpiTransport *mpi = NEW(MpiTransport);
    mpi->session = session;
    mpi->peers = NEW_ARRAY(Peer *, session.size);
    mpi->base = transport_alone();
    mpi->base.rank = session.rank;
    mpi->base.size = session.size;
    mpi->base.send = mpi_send;
    mpi->base.receive = mpi_receive;
    mpi->base.wait = mpi_wait;
    mpi->base.close = mpi_close;
    choose_clock(&mpi->base);
    return &mpi->base;
}
