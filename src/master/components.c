#include "master/components.h"

#include "search/search.h"

typedef struct {
    Model model;
    IntVec variables; // of the whole model
} Component;

typedef struct {
    const Model *model;
    int *parent;    // by variable, and one more for reals and all that the theories see
    int *component; // by variable: an index into `components`, or -1 for the part that stays
    int *place;     // by variable: its number in its component
    VEC(Component) components;
} Parts;

static int find(Parts *parts, int item) {
    while (parts->parent[item] != item)
        item = parts->parent[item] = parts->parent[parts->parent[item]];
    return item;
}

static void unite(Parts *parts, int first, int second) {
    if (first != NO_VAR && second != NO_VAR) {
        int root = find(parts, second);
        parts->parent[find(parts, first)] = root;
    }
}

static void unite_theories(Parts *parts) {
    const Model *model = parts->model;
    int theories = model->variables.size;
    VEC_EACH (argument, model->arguments)
        unite(parts, argument->var, theories);
    VEC_EACH (atom, model->atoms)
        unite(parts, atom->result, theories);
    VEC_EACH (term, model->wide_terms)
        unite(parts, term->var, theories);
    VEC_EACH (row, model->wide_rows)
        unite(parts, row->condition == NO_LIT ? NO_VAR : lit_var(row->condition), theories);
    VEC_EACH (equality, model->equalities) {
        unite(parts, lit_var(equality->literal), theories);
        unite(parts, equality->x, theories);
        unite(parts, equality->y, theories);
    }
    for (Var var = 0; var < theories; var++)
        if (model->variables.at[var].kind == VAR_ABSTRACT || model_is_real(model, var))
            unite(parts, var, theories);
}

static void connect(Parts *parts) {
    const Model *model = parts->model;
    for (int item = 0; item <= model->variables.size; item++)
        parts->parent[item] = item;
    VEC_EACH (row, model->rows) {
        Var first = row->size ? model->terms.at[row->start].var : NO_VAR;
        for (int k = 1; k < row->size; k++)
            unite(parts, model->terms.at[row->start + k].var, first);
        unite(parts, row->condition == NO_LIT ? NO_VAR : lit_var(row->condition), first);
    }
    VEC_EACH (clause, model->clauses)
        for (int k = 1; k < clause->size; k++)
            unite(parts, lit_var(model->literals.at[clause->start + k]),
                  lit_var(model->literals.at[clause->start]));
    unite_theories(parts);
}

static void deal_variables(Parts *parts) {
    const Model *model = parts->model;
    int count = model->variables.size, *sizes = NEW_ARRAY(int, count + 1), largest = count;
    for (Var var = 0; var < count; var++)
        if (++sizes[find(parts, var)] > sizes[largest])
            largest = find(parts, var);
    int theories = find(parts, count), *index_of = NEW_ARRAY(int, count + 1); // plus 1
    for (Var var = 0; var < count; var++) {
        int root = find(parts, var);
        if (root != largest && root != theories && index_of[root] == 0) {
            VEC_PUSH(parts->components, (Component){.model.exact = model->exact});
            index_of[root] = parts->components.size;
        }
        parts->component[var] = index_of[root] - 1;
        if (index_of[root] == 0)
            continue;
        Component *component = &parts->components.at[index_of[root] - 1];
        parts->place[var] = component->variables.size;
        VEC_PUSH(component->variables, var);
        VEC_PUSH(component->model.variables, model->variables.at[var]);
        VEC_LAST(component->model.variables).name = NO_NAME;
    }
    free(sizes);
    free(index_of);
}

static Model *model_holding(const Parts *parts, Var var) {
    return parts->component[var] < 0 ? NULL : &parts->components.at[parts->component[var]].model;
}

static Lit placed(const Parts *parts, Lit lit) {
    return lit == NO_LIT ? NO_LIT : lit_of(parts->place[lit_var(lit)], !lit_negated(lit));
}

static void deal_constraints(Parts *parts) {
    const Model *model = parts->model;
    VEC_EACH (row, model->rows) {
        Var some = row->size ? model->terms.at[row->start].var : lit_var(row->condition);
        Model *part = some < 0 ? NULL : model_holding(parts, some);
        if (!part)
            continue;
        VEC_PUSH(part->rows, (Row){row->lower, row->upper, part->terms.size, row->size,
                                   placed(parts, row->condition), NO_NAME});
        for (int k = row->start; k < row->start + row->size; k++)
            VEC_PUSH(part->terms,
                     (Term){parts->place[model->terms.at[k].var], model->terms.at[k].coef});
    }
    VEC_EACH (clause, model->clauses) {
        Model *part =
            clause->size ? model_holding(parts, lit_var(model->literals.at[clause->start])) : NULL;
        if (!part)
            continue;
        VEC_PUSH(part->clauses, (Clause){part->literals.size, clause->size});
        for (int k = clause->start; k < clause->start + clause->size; k++)
            VEC_PUSH(part->literals, placed(parts, model->literals.at[k]));
    }
}

typedef struct {
    const JobRequest *request;
    int64_t budget;
    bool stopped;
    Solution *best;
} Run;

static Directive poll(void *context, const Pulse *pulse) {
    Run *run = context;
    run->stopped |= run->request->stop && run->request->stop(run->request->context);
    return run->stopped || pulse->work > run->budget ? ABORT : GO_ON;
}

static void found(void *context, const Solution *solution) {
    Run *run = context;
    solution_free(run->best);
    run->best = solution_copy(solution);
}

// Returns whether `run->best` is the optimum, or NULL because there is none.
static bool search_component(Job *job, const Model *model, Run *run) {
    enum { SETUP_WORK = 5000 };
    Options options = *job->request.options;
    options.gap = options.absolute_gap = 0;
    Search *search = search_create(model, &options, &(SearchSetup){poll, found, run, .seat = 0});
    SearchReport report = {0};
    search_run(search, node_create(), &report);
    bool decided =
        report.open.size == 0 && !report.abandoned_why && !report.unbounded && !report.error.kind;
    job->work += SETUP_WORK + report.work;
    search_report_free(&report);
    search_destroy(search);
    for (Var var = 0; run->best && var < run->best->size; var++)
        decided &= fabs(run->best->values[var]) <= NARROW_MAX;
    return decided;
}

static int compare_sizes(const void *a, const void *b) {
    const Component *first = a, *second = b;
    int order = ORDER(first->variables.size, second->variables.size);
    return order ? order : ORDER(first->variables.at[0], second->variables.at[0]);
}

// The small ones come first. None may use more than half of what is left.
static void settle(Job *job, Parts *parts, int64_t budget, RangeVec *fixings) {
    int64_t end = job->work + budget;
    Run run = {.request = &job->request};
    VEC_SORT(parts->components, compare_sizes);
    for (int i = 0;
         i < parts->components.size && job->work < end && !run.stopped && !job->infeasible; i++) {
        const Component *component = &parts->components.at[i];
        double start = clock_seconds();
        run.budget = (end - job->work) / (i + 1 < parts->components.size ? 2 : 1);
        bool decided = search_component(job, &component->model, &run);
        tally_record(stats_tally(&job->stats, "components"), start, decided);
        job->infeasible = decided && !run.best;
        for (int k = 0; decided && run.best && k < run.best->size; k++)
            VEC_PUSH(*fixings,
                     (Range){component->variables.at[k], run.best->values[k], run.best->values[k]});
        solution_free(run.best);
        run.best = NULL;
    }
}

bool components_settle(Job *job, int64_t budget, Error *error) {
    const Model *model = job->reduced;
    if (!job->request.options->presolve_components || !job_may_restrict(job))
        return true;
    int count = model->variables.size;
    Parts parts = {
        model, NEW_ARRAY(int, count + 1), NEW_ARRAY(int, count), NEW_ARRAY(int, count), {0}};
    connect(&parts);
    deal_variables(&parts);
    RangeVec fixings = {0};
    if (parts.components.size > 0) {
        deal_constraints(&parts);
        settle(job, &parts, budget, &fixings);
    }
    job->work += model->terms.size / 2;
    VEC_EACH (component, parts.components) {
        model_free(&component->model);
        VEC_FREE(component->variables);
    }
    VEC_FREE(parts.components);
    free(parts.parent);
    free(parts.component);
    free(parts.place);
    bool good = job->infeasible || fixings.size == 0 || job_restrict(job, &fixings, true, error);
    VEC_FREE(fixings);
    return good;
}
