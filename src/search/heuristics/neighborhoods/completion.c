#include "search/heuristics/neighborhoods/completion.h"

#include "search/heuristics/neighborhoods/restriction.h"
#include "search/heuristics/subsearch.h"
#include "search/incumbent/incumbent.h"
#include "search/incumbent/judging.h"
#include "search/polling.h"
#include "search/state.h"

// With theories, judge_point would refuse whatever lies outside the current node.
static bool judge_directly(Search *search, const Sheet *sheet, const double *point) {
    double objective = search->model->offset;
    for (Var var = 0; var < sheet->var_count; var++)
        objective += sheet->costs[var] * point[var];
    search->engine->work += sheet->var_count;
    return !search->has_theories && objective <= incumbent_threshold(search) &&
           judge_point(search, point);
}

static bool search_the_rest(Search *search, Kit *kit, const double *point) {
    if (search_must_stop(search))
        return false;
    double *lower = COPY_ARRAY(search->engine->root_lower, 2 * kit->sheet.var_count);
    VEC_EACH (var, kit->sheet.integers) {
        lower[view_of(*var)] = point[*var];
        lower[view_of(*var) + 1] = -point[*var];
    }
    Restriction restriction = restriction_create(search, lower);
    free(lower);
    Subsearch result = subsearch_run(search, &restriction.model,
                                     (SubsearchLimits){.work = kit->completion_work, .nodes = 100});
    if (!result.complete) // an LP that is cut short gives nothing
        kit->completion_work =
            MAX(kit->completion_work, MIN(2 * kit->completion_work, search->engine->work / 8));
    if (result.best)
        kit_add_to_pool(kit, point, result.best->objective);
    bool improved = result.best && restriction_submit(&restriction, search, result.best);
    restriction_free(&restriction);
    return improved;
}

static bool has_rest(const Search *search, const Kit *kit) {
    return search->has_theories || kit->sheet.integers.size < kit->sheet.var_count;
}

bool completion_solve(Search *search, Kit *kit, const double *point) {
    return has_rest(search, kit) ? search_the_rest(search, kit, point)
                                 : judge_directly(search, &kit->sheet, point);
}

bool completion_submit(Search *search, Kit *kit, const double *point) {
    bool improved = judge_directly(search, &kit->sheet, point);
    if (!has_rest(search, kit) || (improved && !search->has_objective))
        return improved;
    return search_the_rest(search, kit, point) || improved;
}
