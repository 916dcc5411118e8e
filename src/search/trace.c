#include "search/trace.h"

struct Trace {
    const Engine *engine;
    FILE *file;
    Var defined; // variables before this have been introduced
    Table rows;  // hashes of the rows learned
    bool has_incumbent, finished;
};

Trace *trace_create(const Engine *engine, FILE *file) {
    Trace *trace = NEW(Trace);
    *trace = (Trace){.engine = engine, .file = file};
    fputs("# BC(T) trace, format 1\n", file);
    return trace;
}

void trace_destroy(Trace *trace) {
    if (trace)
        table_free(&trace->rows);
    free(trace);
}

static void put_bound(const Trace *trace, View view, double bound) {
    fprintf(trace->file, " v%d %s %.17g", view_var(view),
            view & 1 ? "<=" : ">=", (view & 1 ? -bound : bound) + 0.0);
}

static void put_terms(const Trace *trace, const Linear *row) {
    for (int i = 0; i < row->size; i++)
        fprintf(trace->file, " %+.17g v%d", row->terms[i].coef, row->terms[i].var);
}

static void put_name(const Trace *trace, Var var) {
    const Model *model = trace->engine->model;
    const char *name = model_name(model, model->variables.at[var].name);
    if (!*name)
        return;
    fprintf(trace->file, "# v%d is ", var);
    for (; *name; name++)
        fputc((unsigned char)*name < ' ' ? '?' : *name, trace->file);
    fputc('\n', trace->file);
}

static void put_definition(const Trace *trace, Var var) {
    const Engine *engine = trace->engine;
    const VarInfo *info = &engine->vars[var];
    fprintf(trace->file, "Let v%d be", var);
    if (info->definition == DEFINED_SUM) {
        put_terms(trace, engine->sums.at[info->ref].terms);
    } else if (info->definition == DEFINED_SIGN) {
        fputs(" sign", trace->file);
        put_terms(trace, engine->signs.at[info->ref].terms);
    } else if (info->definition == DEFINED_BOUND) {
        put_bound(trace, info->ref, info->bound);
    } else if (info->definition == DEFINED_EQUALITY) {
        const EqualityAtom *atom = &engine->equalities.at[info->ref];
        if (atom->subject != NO_VAR)
            fprintf(trace->file, " v%d = %.17g", atom->subject, atom->offset + 0.0);
        else
            fprintf(trace->file, " v%d = v%d", atom->x, atom->y);
    } else {
        fputs(var == lit_var(engine->true_lit) ? " true" : " new", trace->file);
    }
    fputc('\n', trace->file);
}

// Starts a line, after introducing the variables that the engine has made since the last.
static bool begin(Trace *trace, const char *rule) {
    if (!trace || trace->finished)
        return false;
    for (; trace->defined < trace->engine->var_count; trace->defined++) {
        if (trace->defined < trace->engine->model->variables.size)
            put_name(trace, trace->defined);
        else
            put_definition(trace, trace->defined);
    }
    fputs(rule, trace->file);
    return true;
}

static void put_path(const Trace *trace, const IntVec *path) {
    fputs(path ? " [" : " [ *", trace->file);
    for (int i = 0; path && i < path->size; i++) {
        fputs(i ? " ," : "", trace->file);
        put_bound(trace, path->at[i], lit_bound(path->at[i]));
    }
    fputs(" ]", trace->file);
}

void trace_clause(Trace *trace, const char *rule, const Lit *lits, int size) {
    if (!begin(trace, rule))
        return;
    put_path(trace, NULL);
    for (int i = 0; i < size; i++) {
        fputs(i ? " or" : "", trace->file);
        put_bound(trace, lits[i], lit_bound(lits[i]));
    }
    fputs(size ? "\n" : " false\n", trace->file);
}

static uint32_t hash_row(const Linear *row) {
    return hash_double(hash_double(terms_hash(row->terms, row->size), row->lower), row->upper);
}

void trace_row(Trace *trace, const char *rule, const Linear *row) {
    if (!begin(trace, rule))
        return;
    put_path(trace, NULL);
    put_terms(trace, row);
    fprintf(trace->file, " in %.17g %.17g\n", row->lower + 0.0, row->upper + 0.0);
    if (strcmp(rule, "Learn") == 0)
        table_insert(&trace->rows, hash_row(row), 0);
}

void trace_forget_row(Trace *trace, const Linear *row) {
    uint32_t hash = trace ? hash_row(row) : 0, cursor = hash;
    if (!trace || table_next(&trace->rows, hash, &cursor) < 0)
        return;
    table_remove(&trace->rows, hash, 0);
    trace_row(trace, "Forget", row);
}

void trace_theory_step(Trace *trace, View view, double bound) {
    if (!begin(trace, "T-Learn"))
        return;
    const Engine *engine = trace->engine;
    put_path(trace, NULL);
    VEC_EACH (fact, engine->because) {
        const TrailEntry *entry = &engine->trail.at[*fact];
        put_bound(trace, view_negated(entry->view), 1 - entry->bound);
        fputs(" or", trace->file);
    }
    if (view >= 0)
        put_bound(trace, view, bound);
    fputs(view >= 0 ? "\n" : " false\n", trace->file);
}

void trace_branch(Trace *trace, const IntVec *path, Lit lit) {
    if (!trace)
        return;
    const Engine *engine = trace->engine;
    for (Fact fact = path->size ? VEC_LAST(engine->levels).trail : 0; fact < engine->trail.size;
         fact++) {
        if (!begin(trace, "Propagate"))
            return;
        put_path(trace, path);
        put_bound(trace, engine->trail.at[fact].view, engine->trail.at[fact].bound);
        fputc('\n', trace->file);
    }
    if (!begin(trace, "Branch"))
        return;
    put_path(trace, path);
    put_bound(trace, lit, lit_bound(lit));
    fputc('\n', trace->file);
}

void trace_close(Trace *trace, const IntVec *path, bool by_objective) {
    if (!trace || !begin(trace, by_objective && trace->has_incumbent ? "Prune" : "Drop"))
        return;
    put_path(trace, path);
    fputc('\n', trace->file);
    trace->finished = !path;
}

// Frees the digits. Without them it writes the value.
static void put_number(const Trace *trace, char *digits, double value) {
    if (digits)
        fputs(digits, trace->file);
    else
        fprintf(trace->file, "%.17g", value + 0.0);
    free(digits);
}

// Writes "RULE [ * , objective >= VALUE ]", or for Branch the split itself. A value that is only
// approached is left out of that part.
static void put_objective_step(Trace *trace, const char *rule, const Solution *solution) {
    bool split = strcmp(rule, "Branch") == 0;
    begin(trace, rule);
    fprintf(trace->file, " [ * %s objective %s ", split ? "]" : ",", solution->limit ? ">" : ">=");
    put_number(trace, solution->exact ? solution_objective_digits(solution, false) : NULL,
               solution->objective);
    fputs(split ? "\n" : " ]", trace->file);
}

static void put_assignment(const Trace *trace, const Solution *solution) {
    for (Var var = 0; var < solution->size; var++) {
        fprintf(trace->file, " v%d = ", var);
        put_number(trace,
                   solution->exact ? solution_value_digits(solution, trace->engine->model, var)
                                   : NULL,
                   solution->values[var]);
    }
    fputc('\n', trace->file);
}

// A solution need not be the best of its subproblem, as Retire demands; but it is the best of the
// part whose objective is no lower. So every subproblem is split there, and those parts are closed.
void trace_incumbent(Trace *trace, const Solution *solution, const char *rule) {
    if (!trace || trace->finished)
        return;
    trace->has_incumbent = true;
    if (strcmp(rule, "Unbounded") == 0) {
        begin(trace, "Unbounded [ * ]");
        put_assignment(trace, solution);
        trace->finished = true;
        return;
    }
    put_objective_step(trace, "Branch", solution);
    put_objective_step(trace, rule, solution);
    put_assignment(trace, solution);
    put_objective_step(trace, "Prune", solution);
    fputc('\n', trace->file);
    if (!model_has_objective(trace->engine->model))
        trace_close(trace, NULL, false);
}
