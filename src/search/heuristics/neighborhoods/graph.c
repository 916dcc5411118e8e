// Neighbourhoods grown in the graph of rows and variables: what a growth reaches first is fixed
// last. Long rows and long columns would join everything at once, so they wait until nothing else
// is left.
#include "search/heuristics/neighborhoods/lns.h"
#include "search/incumbent/incumbent.h"
#include "search/state.h"

typedef struct {
    Plan *plan;
    const Sheet *sheet;
    bool *has_var, *has_row;
    IntVec frontier, far; // rows
    int next;             // the frontier's rows before this one are done
    int longest_row, longest_column;
} Growth;

static Growth begin_growth(Plan *plan) {
    const Sheet *sheet = &plan->kit->sheet;
    int mean_degree = sheet->start[sheet->var_count] / sheet->var_count;
    return (Growth){.plan = plan,
                    .sheet = sheet,
                    .has_var = NEW_ARRAY(bool, sheet->var_count),
                    .has_row = NEW_ARRAY(bool, sheet->rows.size),
                    .longest_row = LONG_ROW + sheet->var_count / 20,
                    .longest_column = LONG_ROW + 20 * mean_degree};
}

static void reach_row(Growth *growth, int row) {
    if (growth->has_row[row])
        return;
    growth->has_row[row] = true;
    IntVec *list =
        growth->sheet->rows.at[row].size > growth->longest_row ? &growth->far : &growth->frontier;
    VEC_PUSH(*list, row);
}

static void reach_var(Growth *growth, Var var) {
    if (growth->has_var[var])
        return;
    growth->has_var[var] = true;
    VEC_PUSH(growth->plan->order, var);
    if (sheet_degree(growth->sheet, var) <= growth->longest_column)
        SHEET_EACH (entry, growth->sheet, var)
            reach_row(growth, entry->row);
}

// Breadth first, but any of the oldest quarter of the frontier may be next. -1 if there is none.
static int take_row(Growth *growth) {
    Random *random = growth->plan->random;
    IntVec *frontier = &growth->frontier;
    int waiting = frontier->size - growth->next;
    if (waiting > 0) {
        int other = growth->next + random_below(random, MIN(waiting, 4 + waiting / 4));
        SWAP(frontier->at[other], frontier->at[growth->next]);
        return frontier->at[growth->next++];
    }
    if (growth->far.size == 0)
        return -1;
    int other = random_below(random, growth->far.size);
    SWAP(growth->far.at[other], VEC_LAST(growth->far));
    return VEC_POP(growth->far);
}

static void grow(Growth *growth) {
    for (int index; (index = take_row(growth)) >= 0;) {
        const SheetRow *row = &growth->sheet->rows.at[index];
        int first = random_below(growth->plan->random, row->size);
        for (int k = 0; k < row->size; k++)
            reach_var(growth, row->terms[first + k - (first + k < row->size ? 0 : row->size)].var);
    }
}

static void end_growth(Growth *growth) {
    int count = growth->sheet->var_count, first = random_below(growth->plan->random, count);
    for (int i = 0; i < count; i++) {
        grow(growth);
        reach_var(growth, (first + i) % count);
    }
    IntVec *order = &growth->plan->order;
    for (int i = 0; i < count / 2; i++)
        SWAP(order->at[i], order->at[count - 1 - i]);
    growth->plan->search->engine->work += growth->sheet->size * growth->sheet->miss;
    free(growth->has_var);
    free(growth->has_row);
    VEC_FREE(growth->frontier);
    VEC_FREE(growth->far);
}

// As often as not, a variable is chosen by what it adds to the objective. Else it is any that is
// not 0.
static Var choose_seed(const Plan *plan) {
    const Sheet *sheet = &plan->kit->sheet;
    const Engine *engine = plan->search->engine;
    bool by_cost = random_below(plan->random, 3) > 0;
    Var seed = 0;
    double total = 0;
    for (Var var = 0; var < sheet->var_count; var++) {
        double cost = sheet->costs[var], value = plan->centre[var];
        double weight = value != 0;
        if (by_cost && cost != 0) {
            double cheapest =
                cost > 0 ? engine_root_lower(engine, var) : engine_root_upper(engine, var);
            weight = isinf(cheapest) ? fabs(cost) : MAX(cost * (value - cheapest), 0);
        } else if (by_cost) {
            weight *= 1e-9;
        }
        total += weight;
        if (weight > 0 && random_unit(plan->random) * total <= weight)
            seed = var;
    }
    return seed;
}

static void arrange_around_seed(Plan *plan) {
    Growth growth = begin_growth(plan);
    Var seed = choose_seed(plan);
    int degree = sheet_degree(growth.sheet, seed);
    reach_var(&growth, seed);
    // Of a long column, such as a makespan's, a few rows must do.
    for (int i = 0; i < MIN(degree, 3); i++)
        reach_row(
            &growth,
            growth.sheet->entries[growth.sheet->start[seed] + random_below(plan->random, degree)]
                .row);
    end_growth(&growth);
}

// All rows are on the frontier from the start, in random order.
static void arrange_by_rows(Plan *plan) {
    Growth growth = begin_growth(plan);
    for (int row = 0; row < growth.sheet->rows.size; row++)
        reach_row(&growth, row);
    shuffle(&growth.frontier, plan->random);
    end_growth(&growth);
}

static double promise_of_region(const Search *search, const Kit *kit) {
    return kit->sheet.continuous_count > 200 ? lns_promise(search, kit) : 0;
}

LNS_HEURISTIC(graph, "graph", graph_neighborhoods, lns_promise, .arrange = arrange_around_seed);
LNS_HEURISTIC(support_graph, "graph of support", graph_neighborhoods, lns_promise, .scope = SUPPORT,
              .arrange = arrange_around_seed);
LNS_HEURISTIC(region, "graph region", graph_neighborhoods, promise_of_region, .scope = EVERYTHING,
              .arrange = arrange_around_seed);
LNS_HEURISTIC(random_rows, "random rows", graph_neighborhoods, lns_promise,
              .arrange = arrange_by_rows);
LNS_HEURISTIC(conflict_graph, "graph by conflicts", graph_neighborhoods, lns_promise,
              .by_conflicts = true, .arrange = arrange_around_seed);
