// An engine's life: loading the model, and freeing all.
#include "core/engine.h"

#include "core/analyze.h"
#include "core/clauses.h"
#include "core/constraints.h"
#include "core/definitions.h"
#include "core/late.h"
#include "core/loose.h"
#include "core/order.h"
#include "core/orderings.h"
#include "core/rows.h"
#include "core/theory.h"
#include "core/variables.h"

static void load_conditional_row(Engine *engine, const Row *row, const Term *terms) {
    if (row->size == 0) {
        if (row->lower > engine->tolerance || row->upper < -engine->tolerance)
            engine_add_clause(engine, (Lit[]){lit_not(row->condition)}, 1, FROM_MODEL);
        return;
    }
    View sum = engine_sum(engine, terms, row->size);
    if (row->lower > -INFINITY)
        engine_add_demand(engine, row->condition, sum, row->lower);
    if (row->upper < INFINITY)
        engine_add_demand(engine, row->condition, view_negated(sum), -row->upper);
}

static void mark_loose(Engine *engine, const Model *model) {
    bool *loose = loose_variables(model);
    for (Var var = 0; var < model->variables.size; var++)
        engine->vars[var].loose = loose[var];
    free(loose);
}

static void load_variables(Engine *engine, const Model *model) {
    engine_reserve_variables(engine, model->variables.size + 16);
    VEC_EACH (variable, model->variables)
        engine_new_variable(engine, variable->kind, variable->lower, variable->upper);
    if (engine->options->loose_integers)
        mark_loose(engine, model);
    for (Var var = 0; var < model->variables.size; var++)
        if (engine->vars[var].boolean)
            order_prefer(engine, lit_of(var, model->variables.at[var].cost < 0));
    engine->true_lit = lit_of(engine_new_variable(engine, VAR_INTEGER, 1, 1), true);
}

// The clauses come first, then the rows, then the equalities. Returns the constraint's size.
static int load_constraint(Engine *engine, const Model *model, int64_t index) {
    if (index < model->clauses.size) {
        int size = model->clauses.at[index].size, start = model->clauses.at[index].start;
        engine_add_clause(engine, size ? model->literals.at + start : NULL, size, FROM_MODEL);
        return size;
    }
    index -= model->clauses.size;
    if (index < model->rows.size) {
        const Row *row = &model->rows.at[index];
        const Term *terms = model_row_terms(model, row);
        if (row->condition == NO_LIT)
            engine_add_row(engine, terms, row->size, row->lower, row->upper, FROM_MODEL);
        else
            load_conditional_row(engine, row, terms);
        return row->size;
    }
    const Equality *equality = &model->equalities.at[index - model->rows.size];
    engine_bind_equality(engine, equality->literal, equality->x, equality->y, equality->offset);
    return 2;
}

bool engine_load(Engine *engine, int64_t entries) {
    const Model *model = engine->model;
    int64_t count = (int64_t)model->clauses.size + model->rows.size + model->equalities.size;
    while (engine->loaded < count && entries > 0)
        entries -= 1 + load_constraint(engine, model, engine->loaded++);
    if (engine->loaded < count)
        return false;
    engine->shared_count = engine->var_count;
    engine_index_demands(engine);
    return true;
}

// Proofs in integers need bounds, and leave out wide rows. Scripts and OPB have conflicts for that.
static bool rounds_outwards(const Model *model, const Options *options) {
    if (!model->exact || model_has_reals(model) || !options->exact)
        return model_has_reals(model);
    double cost_range = 0;
    VEC_EACH (variable, model->variables) {
        double size = fmax(fabs(variable->lower), fabs(variable->upper));
        if (size > 1e9)
            return true;
        cost_range += fabs(variable->cost) * size;
    }
    return model->wide_rows.size > 0 || cost_range >= 1e13;
}

Engine *engine_begin(const Model *model, const Options *options, Stats *stats) {
    Engine *engine = NEW(Engine);
    *engine = (Engine){.model = model,
                       .options = options,
                       .stats = stats,
                       .random = {(uint64_t)options->seed},
                       .exact = model->exact,
                       .outward = rounds_outwards(model, options),
                       .real_cost = model_has_real_cost(model),
                       .tolerance = model->exact ? 0 : options->feasibility_tolerance,
                       .clauses = NEW(ClauseStore),
                       .rows = rows_create(),
                       .analysis = analysis_create(),
                       .order = order_create(),
                       .late = late_create(),
                       .speaking = -1,
                       .wish = NO_LIT,
                       .cutoff = INFINITY};
    load_variables(engine, model);
    engine->orderings = orderings_create(engine);
    return engine;
}

Engine *engine_create(const Model *model, const Options *options, Stats *stats) {
    Engine *engine = engine_begin(model, options, stats);
    engine_load(engine, INT64_MAX);
    return engine;
}

static void free_views(Engine *engine) {
    for (View view = 0; view < 2 * engine->var_count; view++) {
        VEC_FREE(engine->links[view].demands);
        VEC_FREE(engine->links[view].limits);
        VEC_FREE(engine->links[view].equalities);
        VEC_FREE(engine->links[view].denied);
    }
    free(engine->links);
    free(engine->lower);
    free(engine->root_lower);
    free(engine->truth);
    free(engine->latest);
    free(engine->vars);
}

static void free_definitions(Engine *engine) {
    VEC_EACH (sum, engine->sums)
        free(sum->terms);
    VEC_FREE(engine->sums);
    VEC_EACH (sign, engine->signs)
        free(sign->terms);
    VEC_FREE(engine->signs);
    table_free(&engine->sign_index);
    VEC_FREE(engine->equalities);
    table_free(&engine->sum_index);
    table_free(&engine->equality_index);
}

static void free_candidate(Candidate *candidate) {
    VEC_EACH (value, candidate->exact)
        num_free(value);
    VEC_FREE(candidate->exact);
    VEC_EACH (value, candidate->limit)
        num_free(value);
    VEC_FREE(candidate->limit);
    num_free(&candidate->scale);
    VEC_FREE(candidate->values);
    solution_free(candidate->draft);
}

void engine_destroy(Engine *engine) {
    theories_destroy(engine);
    clauses_destroy(engine->clauses);
    rows_destroy(engine->rows);
    analysis_destroy(engine->analysis);
    order_destroy(engine->order);
    orderings_destroy(engine->orderings);
    late_destroy(engine->late);
    free_views(engine);
    free_definitions(engine);
    free_candidate(&engine->candidate);
    linears_free(&engine->learned);
    num_free(&engine->exact_cutoff);
    num_free(&engine->cutoff_denominator);
    VEC_FREE(engine->trail);
    VEC_FREE(engine->levels);
    VEC_FREE(engine->reasons);
    VEC_FREE(engine->because);
    VEC_FREE(engine->conflict);
    free(engine);
}
