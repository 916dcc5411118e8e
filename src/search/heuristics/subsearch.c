#include "search/heuristics/subsearch.h"

#include "core/order.h"
#include "presolve/presolve.h"
#include "search/incumbent/incumbent.h"
#include "search/polling.h"
#include "search/root/lead.h"
#include "search/search.h"
#include "search/state.h"

enum { PROBING_WORK = 2000, CUTTING_WORK = 450 }; // for each non-zero

typedef struct {
    Search *parent;
    SubsearchLimits limits;
    int64_t charged; // the work that the parent has been told of
    int64_t granted; // the work at the last improvement, up to twice the limit
    Solution *best;
} Run;

bool subsearch_wants_cut(const Search *search, int row) {
    const Relaxation *relaxation = &search->relaxation;
    const Linear *cut = relaxation->rows.at[row];
    bool own = relaxation->lives.at[row].role == ROW_CUT && relaxation->lives.at[row].age == 0;
    for (int k = 0; own && k < cut->size; k++)
        own = cut->terms[k].var < search->model->variables.size;
    return own && cut->size <= 20 + relaxation->columns.size / 20;
}

static void add_cuts(const Search *search, Model *model) {
    const Relaxation *relaxation = &search->relaxation;
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++) {
        const Linear *row = relaxation->rows.at[i];
        if (subsearch_wants_cut(search, i))
            model_add_row(model, row->terms, row->size, row->lower, row->upper);
    }
}

Model subsearch_model(const Search *search, const double *lower) {
    Model model = model_copy(search->model);
    for (Var var = 0; var < model.variables.size; var++) {
        const VarInfo *info = &search->engine->vars[var];
        if (info->kind == VAR_INTEGER || info->demanded) {
            model.variables.at[var].lower = lower[view_of(var)];
            model.variables.at[var].upper = -lower[view_of(var) + 1];
        }
    }
    add_cuts(search, &model);
    search->engine->work += model.terms.size / 2 + model.variables.size;
    return model;
}

static Directive poll(void *context, const Pulse *pulse) {
    Run *run = context;
    if (pulse->work == run->charged) // it is loading, and has counted nothing yet
        search_listen(run->parent);
    run->parent->engine->work += pulse->work - run->charged;
    run->charged = pulse->work;
    return search_poll(run->parent) && pulse->work - run->granted < run->limits.work &&
                   pulse->nodes < run->limits.nodes
               ? GO_ON
               : ABORT;
}

static void found(void *context, const Solution *solution) {
    Run *run = context;
    solution_free(run->best);
    run->best = solution_copy(solution);
    if (run->limits.incumbent)
        run->granted = MIN(MAX(run->charged - run->limits.work / 2, 0), 2 * run->limits.work);
}

void subsearch_prefer(Search *child, const double *values) {
    Engine *engine = child->engine;
    const Model *model = child->model;
    for (Var var = 0; var < model->variables.size; var++)
        if (engine->vars[var].boolean)
            order_prefer(engine, lit_of(var, values ? values[var] > 0.5
                                                    : model->variables.at[var].cost < 0));
    engine->work += model->variables.size / 2;
}

static bool stop_presolve(void *context) {
    return !search_listen(context);
}

// The parent's incumbent, with its objective, as a cutoff and a guide.
static void offer_incumbent(const Search *parent, const Presolved *presolved, Search *child,
                            const Solution *image) {
    const Solution *best = incumbent_best(parent);
    Solution *projected = presolved_project(presolved, image);
    solution_take_objective(projected, best);
    search_offer(child, projected);
    subsearch_prefer(child, projected->values);
    solution_free(projected);
    // The restriction's objective may move in larger steps, of which the incumbent's is not one.
    // An inexact copy of an exact model needs margins of its own.
    if (child->model->exact == parent->model->exact)
        incumbent_inherit_threshold(child, parent);
}

static Subsearch search_presolved(Search *parent, const Presolved *presolved,
                                  const Options *options, SubsearchLimits limits) {
    Run run = {.parent = parent, .limits = limits};
    SearchSetup setup = {.poll = poll,
                         .found = found,
                         .context = &run,
                         .theories = parent->setup.theories,
                         .theory_count = parent->setup.theory_count};
    Search *child = search_create(presolved_model(presolved), options, &setup);
    child->nesting = parent->nesting + 1;
    if (limits.incumbent)
        offer_incumbent(parent, presolved, child, limits.incumbent);
    SearchReport report = {0};
    search_run(child, node_create(), &report);
    parent->engine->work += child->engine->work - run.charged;
    Subsearch result = {run.best ? postsolve(presolved, run.best) : NULL,
                        report.open.size == 0 && !report.abandoned_why && !report.error.kind};
    search_report_free(&report);
    search_destroy(child);
    solution_free(run.best);
    return result;
}

Subsearch subsearch_run(Search *search, const Model *model, SubsearchLimits limits) {
    Options options = search->options;
    options.seed = (int64_t)(random_next(&search->engine->random) >> 34);
    options.reliability = 1;
    // Within a short budget, these would take it all before the first branching.
    int64_t allowance = limits.work / (1 + model->terms.size);
    options.root_probing &= allowance > PROBING_WORK;
    options.gomory_cuts &= allowance > CUTTING_WORK;
    options.cuts &= allowance > CUTTING_WORK / 3;
    options.lead = limits.by_conflicts ? LEAD_CONFLICTS : options.lead;
    Stats *stats = NEW(Stats);
    PresolveRequest request = {.options = &options,
                               .stats = stats,
                               .keep_variables = search->setup.theory_count > 0,
                               .quick = true,
                               .stop = stop_presolve,
                               .context = search};
    Error error = {0};
    Presolved *presolved = presolve(model, &request, &error);
    search->engine->work += presolved_work(presolved);
    Subsearch result = {NULL, presolved_infeasible(presolved)};
    if (!presolved_infeasible(presolved) && !search_must_stop(search))
        result = search_presolved(search, presolved, &options, limits);
    presolved_free(presolved);
    free(stats);
    return result;
}
