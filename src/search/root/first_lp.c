#include "search/root/first_lp.h"

#include "search/heuristics/heuristics.h"
#include "search/root/root.h"
#include "search/state.h"

// Only a large LP may take so long that a user would stop it with no solution in hand.
enum { LARGE_LP = 20000, WORK_PER_NONZERO = 20 };

bool first_lp_solve(Search *search) {
    int64_t nonzeros = search->relaxation.nonzeros;
    if (nonzeros > LARGE_LP)
        heuristics_before_lp(search, WORK_PER_NONZERO * nonzeros);
    return root_solve(search);
}
