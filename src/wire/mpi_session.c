#include "wire/mpi_session.h"

#include "launch/launcher.h"

#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

// Simulated ranks share their static variables.
#ifdef COPPICE_SIMULATED
enum { ONE_RANK_A_PROCESS = false };
#else
enum { ONE_RANK_A_PROCESS = true };
#endif

static atomic_bool started_in_process;

// What the user has set stays.
static void tune_open_mpi(void) {
    // MPI_Finalize begins with a barrier, which waits for ever on a rank that is lost. The ranks
    // say goodbye to each other by themselves. Elsewhere the barrier stays: mpirun 4.1 can crash
    // if a rank exits with a failure while another is still finalizing.
    if (launcher_may_recover())
        setenv("OMPI_MCA_async_mpi_finalize", "1", 0);
    // Most of the start-up is a search for network hardware, which one machine does not need.
    if (launcher_uses_one_machine() && !getenv("OMPI_MCA_pml") && !getenv("OMPI_MCA_btl") &&
        !getenv("OMPI_MCA_mtl")) {
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self,vader", 0);
    }
}

// A library that does not understand the launcher makes each process a world of its own, and they
// would all solve the same model into the same files.
static bool check_world(const MpiSession *session, Error *error) {
    int expected = launcher_ranks(), size = 0;
    session->call.Comm_size(session->call.world, &size);
    if (size > 1 || expected <= 1)
        return true;
    char program[PATH_MAX];
    if (!launcher_program(program, sizeof program))
        snprintf(program, sizeof program, "the launcher");
    return error_set(error, ERROR_SYSTEM,
                     "%s started %d ranks, but the MPI library that was loaded cannot join them: "
                     "use Open MPI's mpirun or srun --mpi=pmix, name that launcher's libmpi in "
                     "COPPICE_MPI_LIBRARY, or give --no-mpi for a separate solve on each rank",
                     program, expected);
}

static bool start(MpiSession *session, Error *error) {
    tune_open_mpi();
    if (session->call.Init(NULL, NULL) != MPI_SUCCESS)
        return error_set(error, ERROR_SYSTEM, "MPI could not be started");
    session->started_mpi = true;
    started_in_process = ONE_RANK_A_PROCESS;
    return true;
}

// MPI aborts the process on any of these mistakes.
static bool may_open(const MpiSession *session, bool given, bool running, Error *error) {
    int ended = 0;
    session->call.Finalized(&ended);
    if (!given && started_in_process)
        return error_set(error, ERROR_USAGE,
                         "the launcher's ranks can be joined only once in a process: keep the "
                         "solver that joined them, and give it one model after another");
    if (ended)
        return error_set(error, ERROR_USAGE, "MPI has been finalized, and cannot start again");
    return running || !given ||
           error_set(error, ERROR_USAGE, "a communicator was given before MPI_Init");
}

static bool connect_ranks(MpiSession *session, MPI_Comm ranks, Error *error) {
    const MpiLibrary *call = &session->call;
    if (call->Comm_dup(ranks, &session->communicator) != MPI_SUCCESS)
        return error_set(error, ERROR_SYSTEM, "MPI could not connect the ranks");
    call->Comm_set_errhandler(session->communicator, call->errors_return);
    call->Comm_rank(session->communicator, &session->rank);
    call->Comm_size(session->communicator, &session->size);
    return true;
}

bool mpi_session_open(MpiSession *session, const MPI_Comm *given, Error *error) {
    if (!mpi_library_load(&session->call, error))
        return false;
    int running = 0;
    session->call.Initialized(&running);
    if (may_open(session, given, running, error) && (running || start(session, error)) &&
        (given || check_world(session, error)) &&
        connect_ranks(session, given ? *given : session->call.world, error))
        return true;
    mpi_session_close(session, false);
    return false;
}

void mpi_session_close(MpiSession *session, bool orderly) {
    if (orderly)
        session->call.Comm_free(&session->communicator);
    if (session->started_mpi)
        session->call.Finalize();
}
