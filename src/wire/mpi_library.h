// The part of MPI that the transport uses. The library is loaded only when it is wanted, since
// linking it would be most of the start-up time of a run on one process.
#pragma once

#include "base/error.h"

#include <mpi.h>

// clang-format off
#define EACH_MPI_FUNCTION(action)                                                                  \
    action(Initialized) action(Init) action(Finalized) action(Finalize)                            \
    action(Comm_dup) action(Comm_free) action(Comm_rank) action(Comm_size)                         \
    action(Comm_set_errhandler) action(Issend)                                                     \
    action(Isend) action(Iprobe) action(Get_count) action(Irecv) action(Test) action(Request_free)
// clang-format on

typedef struct {
#define DECLARE(name) __typeof__(MPI_##name) *(name);
    EACH_MPI_FUNCTION(DECLARE)
#undef DECLARE
    MPI_Comm world;
    MPI_Datatype byte;
    MPI_Errhandler errors_return;
} MpiLibrary;

bool mpi_library_load(MpiLibrary *library, Error *error);
