// Knapsack covers, flow covers and rounding cuts from single rows of the model.
#include "cuts/aggregation.h"
#include "cuts/generator/generator.h"
#include "cuts/separators/separator.h"

// Rounding cannot strengthen a row of integers whose coefficients are all 1 or -1.
static bool is_unit_row(const Round *round, int row) {
    if (!round_slack(round, row)->integer || round->rows.at[row].largest != 1)
        return false;
    const Linear *linear = round->relaxed->rows[row];
    for (int i = 0; round->bounds.size && i < linear->size; i++)
        if (!round->columns.at[linear->terms[i].var].binary)
            return false;
    return true;
}

static void separate_row(Round *round, int row) {
    const RowFacts *facts = round_row_facts(round, row);
    const Column *slack = round_slack(round, row);
    if (!facts->fractional || slack->distance >= facts->largest || is_unit_row(round, row))
        return;
    path_begin(round, row, 1);
    if (column_gap(slack, ABOVE) <= slack->distance + AT_BOUND)
        generate_cuts(round, 1, 0);
    if (column_gap(slack, BELOW) <= slack->distance + AT_BOUND)
        generate_cuts(round, -1, 0);
}

static void separate_rows(Round *round) {
    int count = round->relaxed->model_row_count;
    int first = random_below(&round->random, count);
    for (int i = 0; i < count && round_has_budget(round); i++)
        separate_row(round, (first + i) % count);
}

const Separator rows_separator = {
    .name = "row cuts",
    .option = offsetof(Options, row_cuts),
    .effort = 20,
    .separate = separate_rows,
};
