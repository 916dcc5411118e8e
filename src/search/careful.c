#include "search/careful.h"

#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/state.h"

#include <limits.h>

static bool is_refuted(Relaxation *relaxation) {
    return relaxation_prove(relaxation) && relaxation_proof_refutes(relaxation);
}

LpStatus careful_solve(Search *search) {
    Relaxation *relaxation = &search->relaxation;
    int infeasible = 0;
    for (LpCare care = LP_WARM; care <= LP_AFRESH; care++) {
        LpStatus status = relaxation_solve(relaxation, care, INT_MAX);
        if (status == LP_STOPPED && search_must_stop(search))
            return status;
        if (status == LP_UNBOUNDED && care != LP_WARM)
            return status;
        if (status == LP_OPTIMAL)
            return relaxation->objective > incumbent_threshold(search) && is_refuted(relaxation)
                       ? LP_CUT_OFF
                       : status;
        if ((status == LP_INFEASIBLE || status == LP_CUT_OFF) && is_refuted(relaxation))
            return status;
        infeasible += status == LP_INFEASIBLE && care != LP_WARM;
    }
    if (infeasible < 2 || search->engine->exact)
        return LP_DOUBTFUL;
    // The dual and the primal simplex agree, though neither gave a ray: no more than 0 <= -1.
    VEC_CLEAR(relaxation->proof.terms);
    relaxation->proof.weight = 0;
    relaxation->proof.rhs = INFINITY;
    return LP_INFEASIBLE;
}
