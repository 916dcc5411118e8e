// The transport over MPI. Nothing here blocks on another rank, which may be dead: sends and
// receives are started, and looked at again later. There is no collective after start-up.
#include "wire/mpi_library.h"
#include "wire/transport.h"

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
} Transfer;

typedef VEC(Transfer) TransferVec;

typedef struct {
    Transport base;
    MpiLibrary call;
    MPI_Comm communicator;
    bool started_mpi;
    TransferVec sends, receives; // under way, oldest first
    int sends_to_reap;           // how many may pile up before they are looked at
    double last_traffic;
} MpiTransport;

static bool has_ended(const MpiTransport *mpi, Transfer *transfer, bool *failed) {
    int ended = 0;
    *failed = mpi->call.Test(&transfer->request, &ended, MPI_STATUS_IGNORE) != MPI_SUCCESS;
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
static void mpi_send(Transport *transport, int to, Packet *packet) {
    MpiTransport *mpi = (MpiTransport *)transport;
    VEC_PUSH(mpi->sends, (Transfer){.packet = packet, .peer = to});
    if (mpi->call.Isend(packet->bytes.at, packet->bytes.size, mpi->call.byte, to, TAG,
                        mpi->communicator, &VEC_LAST(mpi->sends).request) != MPI_SUCCESS)
        packet_release(VEC_POP(mpi->sends).packet);
    if (mpi->sends.size >= mpi->sends_to_reap)
        reap_sends(mpi);
    mpi->last_traffic = transport->now(transport);
}

static bool start_receive(MpiTransport *mpi) {
    int arrived = 0, size = 0;
    MPI_Status status;
    if (mpi->call.Iprobe(MPI_ANY_SOURCE, TAG, mpi->communicator, &arrived, &status) !=
            MPI_SUCCESS ||
        !arrived)
        return false;
    mpi->call.Get_count(&status, mpi->call.byte, &size);
    Packet *packet = packet_create();
    VEC_RESIZE(packet->bytes, size);
    VEC_PUSH(mpi->receives, (Transfer){.packet = packet, .peer = status.MPI_SOURCE});
    if (mpi->call.Irecv(packet->bytes.at, size, mpi->call.byte, status.MPI_SOURCE, TAG,
                        mpi->communicator, &VEC_LAST(mpi->receives).request) == MPI_SUCCESS)
        return true;
    packet_release(VEC_POP(mpi->receives).packet);
    return false;
}

// The first complete packet. Only on rank 0 may it overtake one that is still arriving.
static Packet *finish_receive(MpiTransport *mpi, int first, int *from) {
    TransferVec *receives = &mpi->receives;
    int end = mpi->base.rank == 0 ? receives->size : MIN(receives->size, 1);
    for (int i = first; i < end; i++) {
        bool failed;
        if (!has_ended(mpi, &receives->at[i], &failed))
            continue;
        Transfer transfer = receives->at[i];
        memmove(receives->at + i, receives->at + i + 1,
                (size_t)(--receives->size - i) * sizeof transfer);
        *from = transfer.peer;
        if (!failed)
            return transfer.packet;
        packet_release(transfer.packet);
        break;
    }
    return NULL;
}

static Packet *mpi_receive(Transport *transport, int *from) {
    MpiTransport *mpi = (MpiTransport *)transport;
    Packet *packet = finish_receive(mpi, 0, from);
    while (!packet && start_receive(mpi))
        packet = finish_receive(mpi, mpi->receives.size - 1, from);
    if (packet)
        mpi->last_traffic = transport->now(transport);
    return packet;
}

#ifdef COPPICE_SIMULATED

// Under SimGrid, time passes by counted work and not by the clock of the machine that simulates.
static void nap(double seconds) {
    sg_actor_sleep_for(fmax(seconds, SIMULATED_SPIN));
}

static double simulated_now(Transport *transport) {
    (void)transport;
    return simgrid_get_clock();
}

static void simulated_charge(Transport *transport, int64_t work) {
    (void)transport;
    if (work > 0)
        sg_actor_sleep_for((double)work * WORK_SECONDS);
}

static void choose_clock(Transport *transport) {
    transport->simulated = true;
    transport->now = simulated_now;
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
    double waited = transport->now(transport) - mpi->last_traffic;
    nap(waited < SPIN_SECONDS ? 0 : fmin(fmin(seconds, LONGEST_NAP), NAP_SHARE * waited));
}

static void abandon(const MpiTransport *mpi, TransferVec *transfers) {
    // MPI may yet touch the packets of unfinished transfers, so they cannot be freed.
    VEC_EACH (transfer, *transfers)
        mpi->call.Request_free(&transfer->request);
    VEC_FREE(*transfers);
}

static void mpi_close(Transport *transport, bool orderly) {
    MpiTransport *mpi = (MpiTransport *)transport;
    double deadline = transport->now(transport) + FLUSH_SECONDS;
    reap_sends(mpi);
    while (mpi->sends.size + mpi->receives.size > 0 && transport->now(transport) < deadline) {
        int from;
        packet_release(mpi_receive(transport, &from));
        mpi_wait(transport, FLUSH_SECONDS);
    }
    abandon(mpi, &mpi->sends);
    abandon(mpi, &mpi->receives);
    if (orderly)
        mpi->call.Comm_free(&mpi->communicator);
    if (mpi->started_mpi)
        mpi->call.Finalize();
    free(mpi);
}

static long number_in_environment(const char *name) {
    const char *text = getenv(name);
    return text ? strtol(text, NULL, 10) : 0;
}

bool transport_mpi_launched(void) {
#ifdef COPPICE_SIMULATED
    return true;
#endif
    if (getenv("OMPI_COMM_WORLD_SIZE"))
        return number_in_environment("OMPI_COMM_WORLD_SIZE") > 1;
    return number_in_environment("PMI_SIZE") > 1 ||
           (getenv("PMIX_RANK") && number_in_environment("SLURM_STEP_NUM_TASKS") != 1);
}

// Most of Open MPI's start-up is a search for network hardware, which one machine does not need.
// What the user has set stays.
static void skip_network_probes(void) {
    long size = number_in_environment("OMPI_COMM_WORLD_SIZE");
    if (size == 0 || size != number_in_environment("OMPI_COMM_WORLD_LOCAL_SIZE") ||
        getenv("OMPI_MCA_pml") || getenv("OMPI_MCA_btl") || getenv("OMPI_MCA_mtl"))
        return;
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self,vader", 0);
}

// MPI_Finalize begins with a barrier, which may wait for ever on a rank that was killed. The ranks
// say goodbye to each other by themselves, so where ranks may be lost they do without it.
static void skip_final_barrier(void) {
    if (getenv("OMPI_MCA_orte_enable_recovery"))
        setenv("OMPI_MCA_async_mpi_finalize", "1", 0);
}

static bool connect_ranks(MpiTransport *mpi, const MPI_Comm *given, Error *error) {
    const MpiLibrary *call = &mpi->call;
    int running = 0;
    call->Initialized(&running);
    if (given && !running)
        return error_set(error, ERROR_USAGE, "a communicator was given before MPI_Init");
    mpi->started_mpi = !running;
    if (!running) {
        skip_network_probes();
        skip_final_barrier();
    }
    if ((!running && call->Init(NULL, NULL) != MPI_SUCCESS) ||
        call->Comm_dup(given ? *given : call->world, &mpi->communicator) != MPI_SUCCESS)
        return error_set(error, ERROR_SYSTEM, "MPI could not be started");
    call->Comm_set_errhandler(mpi->communicator, call->errors_return);
    call->Comm_rank(mpi->communicator, &mpi->base.rank);
    call->Comm_size(mpi->communicator, &mpi->base.size);
    return true;
}

Transport *transport_mpi(const void *communicator, Error *error) {
    MpiTransport *mpi = NEW(MpiTransport);
    mpi->base = transport_alone();
    mpi->base.send = mpi_send;
    mpi->base.receive = mpi_receive;
    mpi->base.wait = mpi_wait;
    mpi->base.close = mpi_close;
    choose_clock(&mpi->base);
    if (mpi_library_load(&mpi->call, error) && connect_ranks(mpi, communicator, error))
        return &mpi->base;
    free(mpi);
    return NULL;
}
