// How ranks reach each other, and their only source of time, so that a simulated transport governs
// every decision that depends on a clock.
//
// Sending never blocks, and a packet may leave only during a later call of receive or wait. Packets
// from one rank to a higher one arrive in order. Those to a lower one may be late, repeated or out
// of order, and a rank may fall silent for good.
#pragma once

#include "base/error.h"
#include "base/vec.h"

// Encoded bytes, which a broadcast shares among its receivers.
typedef struct {
    ByteVec bytes;
    int references;
} Packet;

Packet *packet_create(void);
Packet *packet_share(Packet *packet);
void packet_release(Packet *packet); // takes NULL

// The search counts its work in units of about this many seconds.
#define WORK_SECONDS 1e-8

typedef struct Transport Transport;

struct Transport {
    int rank, size;
    bool simulated;
    void (*send)(Transport *transport, int to, Packet *packet); // takes the reference
    Packet *(*receive)(Transport *transport, int *from);        // NULL if none has arrived
    // Gives up the processor until a packet may have arrived, for about `seconds` at most.
    void (*wait)(Transport *transport, double seconds);
    double (*now)(Transport *transport);
    // Tells of work done. Simulated time passes by it.
    void (*charge)(Transport *transport, int64_t work);
    // `orderly` is false if some rank may never come to close its own end.
    void (*close)(Transport *transport, bool orderly);
};

// One rank with the real clock, and nobody to talk to. It needs no closing.
Transport transport_alone(void);

// Whether mpirun, srun or the like started this process as one of several.
bool transport_mpi_launched(void);
// Over a pointer to an MPI_Comm; or, given NULL, starts MPI and takes all ranks.
Transport *transport_mpi(const void *communicator, Error *error);
