// Cuts from sums of a few rows, in which the continuous variables that lie between their bounds
// have cancelled (Marchand and Wolsey).
#include "cuts/aggregation.h"
#include "cuts/generator/generator.h"
#include "cuts/separators/separator.h"

enum { MAX_ROWS = 12 };

static void follow_path(Round *round, int row) {
    Path path = path_begin(round, row, 1);
    bool fractional = round_row_facts(round, row)->fractional;
    while (path.length < MAX_ROWS && path_extend(round, &path, 0)) {
        fractional |= round_row_facts(round, path.rows[path.length - 1])->fractional;
        if (!fractional)
            continue;
        bool found = generate_cuts(round, 1, 0);
        found |= generate_cuts(round, -1, 0);
        if (found)
            return;
    }
}

static void separate_paths(Round *round) {
    RankedVec starts = path_starts(round);
    for (int i = 0; i < starts.size && round_has_budget(round); i++)
        follow_path(round, starts.at[i].index);
    VEC_FREE(starts);
}

const Separator paths_separator = {
    .name = "path cuts",
    .option = offsetof(Options, path_cuts),
    .effort = 30,
    .separate = separate_paths,
};
