#include "solve/cluster.h"

#include "solve/cluster_state.h"
#include "solve/parting.h"
#include "solve/servant.h"

enum { LEADER = 0 };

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

bool cluster_serve(Cluster *cluster, const coppice_theory *const *theories, int theory_count,
                   Error *error) {
    if (cluster_is_leader(cluster))
        return error_set(error, ERROR_USAGE, "rank 0 leads, and cannot serve");
    return servant_run(cluster, theories, theory_count, error);
}

void cluster_release(Cluster *cluster) {
    briefing_free(&cluster->briefing);
    VEC_FREE(cluster->silent_until);
}

void cluster_close(Cluster *cluster) {
    if (!cluster)
        return;
    Transport *transport = cluster->transport;
    bool orderly = transport->size == 1 || transport->rank != LEADER || parting_send_home(cluster);
    transport->close(transport, orderly);
    cluster_release(cluster);
    free(cluster);
}
