// From a Model to a Problem.
#include "presolve/problem.h"

#include "base/watch.h"

static void freeze(Problem *p, Var var) {
    if (var != NO_VAR)
        p->columns.at[var].frozen = true;
}

static void freeze_what_theories_see(Problem *p) {
    const Model *model = p->model;
    VEC_EACH (equality, model->equalities) {
        freeze(p, lit_var(equality->literal));
        freeze(p, equality->x);
        freeze(p, equality->y);
    }
    VEC_EACH (atom, model->atoms)
        freeze(p, atom->result);
    VEC_EACH (argument, model->arguments)
        freeze(p, argument->var);
    VEC_EACH (term, model->wide_terms)
        freeze(p, term->var);
    VEC_EACH (row, model->wide_rows)
        if (row->condition != NO_LIT)
            freeze(p, lit_var(row->condition));
}

static void freeze_rows_left_out(Problem *p) {
    VEC_EACH (row, p->model->rows) {
        if (!row_stays_out(p, row))
            continue;
        for (int i = 0; i < row->size; i++)
            freeze(p, model_row_terms(p->model, row)[i].var);
        if (row->condition != NO_LIT)
            freeze(p, lit_var(row->condition));
    }
}

static void load_columns(Problem *p) {
    VEC_RESIZE(p->columns, p->model->variables.size);
    for (Var var = 0; var < p->columns.size; var++) {
        const Variable *variable = &p->model->variables.at[var];
        Column *column = &p->columns.at[var];
        bool abstract = variable->kind == VAR_ABSTRACT;
        column->integer = variable->kind == VAR_INTEGER;
        column->frozen = abstract || model_is_real(p->model, var) || p->request->keep_variables;
        column->first_guarded = -1;
        column->cost = variable->cost;
        column->lower = column->integer ? ceil(variable->lower - p->tolerance) : variable->lower;
        column->upper = column->integer ? floor(variable->upper + p->tolerance) : variable->upper;
        if (abstract)
            continue;
        if (column->lower > column->upper + p->tolerance || column->lower == INFINITY ||
            column->upper == -INFINITY)
            p->infeasible = true;
        column->upper = MAX(column->lower, column->upper);
    }
    p->live_columns = p->columns.size;
}

// Appends a row, with its entries at `place`. Fixed columns go straight into the sides, since in a
// sub-search they are most of the model.
static Entry *load_row(Problem *p, const Row *row, const Term *terms, Entry *place) {
    Constraint loaded = {.line.at = place,
                         .lower = row->lower,
                         .upper = row->upper,
                         .activity.stale = true,
                         .condition = row->condition,
                         .name = row->name};
    for (int i = 0; i < MIN(row->size, PREFETCHED); i++)
        __builtin_prefetch(&p->columns.at[terms[i].var].lower);
    for (int i = 0; i < row->size; i++) {
        Column *column = &p->columns.at[terms[i].var];
        double shift = -terms[i].coef * column->lower;
        if (column_is_fixed(column) && fits_shifted(p, loaded.lower, shift) &&
            fits_shifted(p, loaded.upper, shift)) {
            loaded.lower += shift;
            loaded.upper += shift;
        } else {
            *place++ = (Entry){terms[i].var, column->line.capacity++, terms[i].coef};
        }
    }
    loaded.line.size = loaded.line.capacity = (int)(place - loaded.line.at);
    if (row->condition != NO_LIT) {
        Column *guard = &p->columns.at[lit_var(row->condition)];
        guard->guards[lit_negated(row->condition)]++;
        loaded.next_guarded = guard->first_guarded;
        guard->first_guarded = p->rows.size;
    }
    p->nonzeros += loaded.line.size;
    VEC_PUSH(p->rows, loaded);
    return place;
}

static Entry *load_clause(Problem *p, const Clause *clause, Entry *place) {
    Row row = {.lower = 1, .upper = INFINITY, .condition = NO_LIT};
    VEC_CLEAR(p->scratch);
    for (int i = 0; i < clause->size; i++) {
        Lit literal = p->model->literals.at[clause->start + i];
        VEC_PUSH(p->scratch, (Term){lit_var(literal), lit_negated(literal) ? -1 : 1});
        row.lower -= lit_negated(literal);
    }
    row.size = clause->size ? terms_normalize(p->scratch.at, clause->size) : 0;
    place = load_row(p, &row, p->scratch.at, place);
    VEC_LAST(p->rows).clause = true;
    return place;
}

static Entry *new_block(size_t count) {
    return memory_resize(NULL, count + 1, sizeof(Entry));
}

static bool load_rows(Problem *p, Watch *watch) {
    const Model *model = p->model;
    Entry *place = new_block((size_t)model->terms.size + (size_t)model->literals.size);
    VEC_PUSH(p->row_blocks, place);
    VEC_RESERVE(p->rows, model->rows.size + model->clauses.size);
    VEC_EACH (row, model->rows)
        if (!watch_spend(watch, 1 + row->size) && !row_stays_out(p, row))
            place = load_row(p, row, model_row_terms(model, row), place);
    VEC_EACH (clause, model->clauses)
        if (!watch_spend(watch, 1 + clause->size))
            place = load_clause(p, clause, place);
    p->live_rows = p->rows.size;
    return !watch->stopped;
}

static bool transpose(Problem *p, Watch *watch) {
    Entry *place = new_block((size_t)p->nonzeros);
    VEC_PUSH(p->column_blocks, place);
    VEC_EACH (column, p->columns) {
        column->line.at = place;
        column->line.size = column->line.capacity;
        place += column->line.size;
    }
    for (int row = 0; row < p->rows.size; row++) {
        const Line *line = &p->rows.at[row].line;
        if (watch_spend(watch, 1 + line->size))
            return false;
        if (row + 1 < p->rows.size)
            prefetch_columns(p, &p->rows.at[row + 1].line);
        for (int at = 0; at < line->size; at++) {
            Entry entry = line->at[at];
            p->columns.at[entry.index].line.at[entry.twin] = (Entry){row, at, entry.coef};
        }
    }
    return true;
}

static void start_changes(Changes *changes, int count) {
    VEC_RESIZE(changes->log, count);
    VEC_RESIZE(changes->latest, count);
    for (int index = 0; index < count; index++)
        changes->log.at[index] = changes->latest.at[index] = index;
}

bool problem_load(Problem *p, const Model *model, const PresolveRequest *request,
                  Crossing *crossing) {
    *p = (Problem){.model = model,
                   .request = request,
                   .crossing = crossing,
                   .offset = model->offset,
                   .exact = model->exact,
                   .has_reals = model_has_reals(model),
                   .tolerance = model->exact ? 0 : request->options->feasibility_tolerance,
                   .epsilon = model->exact ? 0 : 1e-9,
                   .huge = model->exact ? 0x1p44 : 1e9};
    load_columns(p);
    freeze_what_theories_see(p);
    freeze_rows_left_out(p);
    Watch watch = {.stop = request->stop, .context = request->context};
    if (!load_rows(p, &watch) || !transpose(p, &watch))
        return false;
    start_changes(&p->changed_rows, p->rows.size);
    start_changes(&p->changed_columns, p->columns.size);
    p->work = model->terms.size / 2 + p->nonzeros + p->columns.size;
    return true;
}

void problem_free_columns(Problem *p) {
    VEC_EACH (block, p->column_blocks)
        free(*block);
    VEC_FREE(p->column_blocks);
    VEC_FREE(p->changed_rows.log);
    VEC_FREE(p->changed_rows.latest);
    VEC_FREE(p->changed_columns.log);
    VEC_FREE(p->changed_columns.latest);
}

void problem_unload(Problem *p) {
    problem_free_columns(p);
    VEC_EACH (block, p->row_blocks)
        free(*block);
    VEC_FREE(p->row_blocks);
    VEC_FREE(p->rows);
    VEC_FREE(p->columns);
    VEC_FREE(p->scratch);
}
