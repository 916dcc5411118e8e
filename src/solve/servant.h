// The life of a rank other than 0. For each job it is a worker or a sub-master, as the layout says.
#pragma once

#include "solve/cluster_state.h"

// See cluster_serve.
bool servant_run(Cluster *cluster, const coppice_theory *const *theories, int theory_count,
                 Error *error);
