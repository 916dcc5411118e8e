// The public face of a cluster.
#include "library/handle.h"

static bool is_alone(Call *call) {
    return !call->solver->cluster || REFUSE(call, "the solver has joined a cluster already");
}

static bool join(Call *call, const void *communicator) {
    if (!communicator)
        return REFUSE(call, "expected a pointer to an MPI_Comm, not NULL");
    return is_alone(call) && (call->solver->cluster = cluster_attach(communicator, &call->error));
}

coppice_code coppice_join(coppice_solver *solver, const void *communicator) {
    RETURN_CALL(solver, CHANGES, join(call, communicator));
}

coppice_code coppice_join_launcher(coppice_solver *solver) {
    RETURN_CALL(solver, CHANGES, is_alone(call) && (solver->cluster = cluster_open(&call->error)));
}

int coppice_rank_count(const coppice_solver *solver) {
    return cluster_size(solver->cluster);
}

bool coppice_is_leader(const coppice_solver *solver) {
    return !solver->cluster || cluster_is_leader(solver->cluster);
}

static bool serve(Call *call) {
    coppice_solver *solver = call->solver;
    if (coppice_is_leader(solver))
        return REFUSE(call, "the leader solves, and only the other ranks serve");
    return cluster_serve(solver->cluster, solver->theories.at, solver->theories.size, &call->error);
}

coppice_code coppice_serve(coppice_solver *solver) {
    RETURN_CALL(solver, CHANGES, serve(call));
}
