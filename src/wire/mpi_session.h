// Starting and ending MPI, and a communicator of our own over its ranks.
#pragma once

#include "wire/mpi_library.h"

typedef struct {
    MpiLibrary call;
    MPI_Comm communicator;
    int rank, size;
    bool started_mpi;
} MpiSession;

// Over the given communicator; or, given NULL, starts MPI if need be, and takes all ranks.
bool mpi_session_open(MpiSession *session, const MPI_Comm *given, Error *error);
// `orderly` is false if some rank may never come to close its own.
void mpi_session_close(MpiSession *session, bool orderly);
