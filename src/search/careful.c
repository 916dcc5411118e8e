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
    for (LpCare care = LP_WARM; care <= LP_REFINED; care++) {
        LpStatus status = relaxation_solve(relaxation, care, INT_MAX);
        if (status == LP_STOPPED && search_must_stop(search))
            return status;
        if (status == LP_UNBOUNDED &&
            (search->engine->exact ? care != LP_WARM : relaxation_has_ray(relaxation)))
            return status;
        if (status == LP_OPTIMAL)
            return relaxation->objective > incumbent_threshold(search) && is_refuted(relaxation)
                       ? LP_CUT_OFF
                       : status;
        if ((status == LP_INFEASIBLE || status == LP_CUT_OFF) && is_refuted(relaxation))
            return status;
    }
    return LP_DOUBTFUL;
}
