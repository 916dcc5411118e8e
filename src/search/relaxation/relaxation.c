// Building the LP, and adding and removing its rows and columns.
#include "search/relaxation/relaxation.h"

#include "base/outward.h"
#include "search/relaxation/tighten.h"
#include "search/trace.h"

typedef struct {
    IntVec start, column;
    DoubleVec value, lower, upper;
} Packed;

static LpRows pack(const Relaxation *relaxation, int first, Packed *packed) {
    int64_t entries = 0;
    for (int i = first; i < relaxation->rows.size; i++)
        entries += relaxation->rows.at[i]->size;
    VEC_RESERVE(packed->column, entries + 1);
    VEC_RESERVE(packed->value, entries + 1);
    VEC_PUSH(packed->start, 0);
    for (int i = first; i < relaxation->rows.size; i++) {
        const Linear *row = relaxation->rows.at[i];
        for (int k = 0; k < row->size; k++) {
            VEC_PUSH(packed->column, relaxation->column_of.at[row->terms[k].var]);
            VEC_PUSH(packed->value, row->terms[k].coef);
        }
        VEC_PUSH(packed->start, packed->column.size);
        VEC_PUSH(packed->lower, row->lower);
        VEC_PUSH(packed->upper, row->upper);
    }
    relaxation->engine->work += 4 * entries;
    return (LpRows){packed->lower.size, packed->start.at, packed->column.at,
                    packed->value.at,   packed->lower.at, packed->upper.at};
}

static void packed_free(Packed *packed) {
    VEC_FREE(packed->start);
    VEC_FREE(packed->column);
    VEC_FREE(packed->value);
    VEC_FREE(packed->lower);
    VEC_FREE(packed->upper);
}

static void push_row(Relaxation *relaxation, Linear *row, RowRole role) {
    VEC_PUSH(relaxation->rows, row);
    VEC_PUSH(relaxation->lives, (RowLife){.role = role, .serial = relaxation->next_serial++});
}

static void push_column(Relaxation *relaxation, Var var) {
    const Engine *engine = relaxation->engine;
    const Model *model = engine->model;
    while (relaxation->column_of.size <= var)
        VEC_PUSH(relaxation->column_of, -1);
    relaxation->column_of.at[var] = relaxation->columns.size;
    VEC_PUSH(relaxation->columns, var);
    VEC_PUSH(relaxation->costs, var < model->variables.size ? model->variables.at[var].cost : 0);
    VEC_PUSH(relaxation->lower, engine_root_lower(engine, var));
    VEC_PUSH(relaxation->upper, engine_root_upper(engine, var));
    if (engine_is_integer(engine, var))
        VEC_PUSH(relaxation->integers, var);
}

static void send_rows(Relaxation *relaxation, int first) {
    if (first == relaxation->rows.size)
        return;
    Packed packed = {0};
    LpRows rows = pack(relaxation, first, &packed);
    lp_add_rows(relaxation->lp, &rows);
    packed_free(&packed);
}

// Adds the column, and for a sum its definition; that row is not sent to the LP yet.
// NOLINTNEXTLINE(misc-no-recursion): a definition names only earlier variables
static void require_column(Relaxation *relaxation, Var var) {
    if (relaxation_has_column(relaxation, var))
        return;
    const Engine *engine = relaxation->engine;
    push_column(relaxation, var);
    relaxation->fixed_cost -= VEC_LAST(relaxation->costs) != 0
                                  ? VEC_LAST(relaxation->costs) * engine_root_lower(engine, var)
                                  : 0;
    relaxation->awkward |=
        is_far(VEC_LAST(relaxation->lower)) || is_far(VEC_LAST(relaxation->upper));
    lp_add_column(relaxation->lp, VEC_LAST(relaxation->lower), VEC_LAST(relaxation->upper));
    relaxation->layout++;
    if (engine->vars[var].definition != DEFINED_SUM)
        return;
    const Linear *sum = engine->sums.at[engine->vars[var].ref].terms;
    Linear *definition = linear_create(sum->terms, sum->size + 1, 0, 0);
    row_drop_fixed(engine, definition, relaxation->column_of.at);
    for (int k = 0; k < definition->size; k++)
        require_column(relaxation, definition->terms[k].var);
    push_row(relaxation, definition, ROW_LASTING);
}

static void cover_variables(Relaxation *relaxation) {
    while (relaxation->column_of.size < relaxation->engine->var_count)
        VEC_PUSH(relaxation->column_of, -1);
}

void relaxation_add_column(Relaxation *relaxation, Var var) {
    int first = relaxation->rows.size;
    cover_variables(relaxation);
    require_column(relaxation, var);
    send_rows(relaxation, first);
}

void relaxation_add_rows(Relaxation *relaxation, LinearVec *rows, RowRole role) {
    int first = relaxation->rows.size;
    cover_variables(relaxation);
    VEC_EACH (row, *rows) {
        row_drop_fixed(relaxation->engine, *row, relaxation->column_of.at);
        for (int k = 0; k < (*row)->size; k++)
            require_column(relaxation, (*row)->terms[k].var);
        push_row(relaxation, *row, role);
    }
    VEC_CLEAR(*rows);
    send_rows(relaxation, first);
}

void relaxation_age_rows(Relaxation *relaxation) {
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++) {
        RowLife *life = &relaxation->lives.at[i];
        life->age = lp_row_is_basic(relaxation->lp, i) ? life->age + 1 : 0;
    }
}

static void release_row(Relaxation *relaxation, int index) {
    trace_forget_row(relaxation->trace, relaxation->rows.at[index]);
    if (relaxation->lives.at[index].role == ROW_CUT)
        cuts_keep(relaxation->cuts, relaxation->rows.at[index]);
    else
        free(relaxation->rows.at[index]);
}

static void remove_rows(Relaxation *relaxation, const IntVec *leaving) {
    lp_delete_rows(relaxation->lp, leaving->at, leaving->size);
    int kept = leaving->at[0], next = 0;
    for (int i = kept; i < relaxation->rows.size; i++) {
        if (next < leaving->size && leaving->at[next] == i) {
            release_row(relaxation, leaving->at[next++]);
            continue;
        }
        relaxation->rows.at[kept] = relaxation->rows.at[i];
        relaxation->lives.at[kept++] = relaxation->lives.at[i];
    }
    relaxation->rows.size = relaxation->lives.size = kept;
}

void relaxation_forget_rows(Relaxation *relaxation, int age, int batch) {
    IntVec leaving = {0};
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++)
        if (relaxation->lives.at[i].role != ROW_LASTING && relaxation->lives.at[i].age >= age &&
            lp_row_is_basic(relaxation->lp, i))
            VEC_PUSH(leaving, i);
    if (leaving.size > 0 && leaving.size >= batch)
        remove_rows(relaxation, &leaving);
    VEC_FREE(leaving);
}

void relaxation_drop_cuts(Relaxation *relaxation) {
    IntVec leaving = {0};
    for (int i = relaxation->model_row_count; i < relaxation->rows.size; i++)
        if (relaxation->lives.at[i].role == ROW_CUT)
            VEC_PUSH(leaving, i);
    if (leaving.size > 0)
        remove_rows(relaxation, &leaving);
    VEC_FREE(leaving);
}

// What the LP held before it is built again.
typedef struct {
    IntVec columns;
    LinearVec rows;
    RowLife *lives;
    uint8_t *places;
    int model_row_count;
} Former;

static Linear *copy_model_row(const Engine *engine, int index) {
    const Model *model = engine->model;
    const Row *row = &model->rows.at[index];
    Linear *copy = linear_create(model_row_terms(model, row), row->size, row->lower, row->upper);
    if (engine->outward)
        outward_scale_row(model, copy->terms, copy->size, &copy->lower, &copy->upper);
    return copy;
}

static Former take_former(Relaxation *relaxation, Watch *watch) {
    Former former = {relaxation->columns, relaxation->rows, relaxation->lives.at,
                     NEW_ARRAY(uint8_t, relaxation->columns.size + relaxation->rows.size),
                     relaxation->model_row_count};
    relaxation->columns = (IntVec){0};
    relaxation->rows = (LinearVec){0};
    memset(&relaxation->lives, 0, sizeof relaxation->lives);
    if (relaxation->lp) {
        lp_get_basis(relaxation->lp, former.places);
        lp_destroy(relaxation->lp);
        return former;
    }
    const Model *model = relaxation->engine->model;
    RESIZE_ARRAY(former.lives, model->rows.size);
    for (int i = 0; i < model->rows.size; i++) {
        if (model->rows.at[i].condition != NO_LIT || watch_spend(watch, 1 + model->rows.at[i].size))
            continue;
        former.lives[former.rows.size] = (RowLife){.source = i};
        VEC_PUSH(former.rows, copy_model_row(relaxation->engine, i));
    }
    former.model_row_count = former.rows.size;
    RESIZE_ARRAY(former.places, former.rows.size);
    memset(former.places, LP_BASIC, (size_t)former.rows.size);
    return former;
}

static void clear_columns(Relaxation *relaxation) {
    VEC_CLEAR(relaxation->columns);
    VEC_CLEAR(relaxation->column_of);
    VEC_CLEAR(relaxation->integers);
    VEC_CLEAR(relaxation->costs);
    VEC_CLEAR(relaxation->lower);
    VEC_CLEAR(relaxation->upper);
    cover_variables(relaxation);
}

static void add_up_fixed_cost(Relaxation *relaxation) {
    const Engine *engine = relaxation->engine;
    relaxation->fixed_cost = 0;
    double magnitude = 0;
    for (Var var = 0; var < engine->model->variables.size; var++) {
        if (relaxation_has_column(relaxation, var) || engine->model->variables.at[var].cost == 0)
            continue;
        double part = engine->model->variables.at[var].cost * engine_root_lower(engine, var);
        relaxation->fixed_cost += part;
        magnitude += fabs(part);
    }
    // Each variable is added once, and is taken off again if it becomes a column.
    relaxation->fixed_error =
        magnitude < 0x1p53 ? 0 : 2 * ROUNDOFF * magnitude * engine->model->variables.size;
}

static void choose_columns(Relaxation *relaxation, const Former *former, ByteVec *places) {
    const Engine *engine = relaxation->engine;
    clear_columns(relaxation);
    bool first = relaxation->layout == 0;
    int count = first ? engine->model->variables.size : former->columns.size;
    for (int j = 0; j < count; j++) {
        Var var = first ? j : former->columns.at[j];
        if (engine->vars[var].kind != VAR_ABSTRACT && !row_can_drop(engine, var)) {
            push_column(relaxation, var);
            VEC_PUSH(*places, first ? LP_AT_LOWER : former->places[j]);
        }
    }
    add_up_fixed_cost(relaxation);
}

static void count_locks(Relaxation *relaxation, const Linear *row) {
    relaxation->nonzeros += row->size;
    for (int k = 0; k < row->size; k++) {
        View rising = view_of(row->terms[k].var) + (row->terms[k].coef < 0);
        relaxation->locks.at[rising] += row->upper < INFINITY;
        relaxation->locks.at[view_negated(rising)] += row->lower > -INFINITY;
    }
}

static void clear_row_counts(Relaxation *relaxation) {
    relaxation->model_row_count = 0;
    relaxation->nonzeros = 0;
    VEC_CLEAR(relaxation->locks);
    VEC_RESIZE(relaxation->locks, 2 * relaxation->engine->var_count);
}

static void choose_rows(Relaxation *relaxation, const Former *former, ByteVec *places,
                        Watch *watch) {
    clear_row_counts(relaxation);
    for (int i = 0; i < former->rows.size; i++) {
        Linear *row = former->rows.at[i];
        if (!watch_spend(watch, 1 + row->size))
            row_drop_fixed(relaxation->engine, row, relaxation->column_of.at);
        if (watch->stopped || !row_tighten(relaxation->engine, row)) {
            free(row);
            continue;
        }
        bool of_model = i < former->model_row_count;
        push_row(relaxation, row, of_model ? ROW_LASTING : former->lives[i].role);
        VEC_LAST(relaxation->lives).source = former->lives[i].source;
        VEC_PUSH(*places, former->places[former->columns.size + i]);
        relaxation->model_row_count += of_model;
        if (of_model)
            count_locks(relaxation, row);
    }
}

// A trip to a far bound and back costs the simplex its last digits, and it does not see a cost that
// is lost among the others.
static bool has_awkward_numbers(const Relaxation *relaxation) {
    bool far = false;
    double most = 0, least_unbounded = INFINITY;
    for (int j = 0; j < relaxation->columns.size; j++) {
        double cost = relaxation->costs.at[j];
        far |= is_far(relaxation->lower.at[j]) || is_far(relaxation->upper.at[j]);
        most = MAX(most, fabs(cost));
        if (cost != 0 && isinf(cost > 0 ? relaxation->lower.at[j] : relaxation->upper.at[j]))
            least_unbounded = MIN(least_unbounded, fabs(cost));
    }
    VEC_EACH (row, relaxation->rows)
        far |= is_far((*row)->lower) || is_far((*row)->upper);
    return far || least_unbounded < 1e-6 * most;
}

// Tighter than the checker's, since it applies to scaled rows. A loose one is meant to be used.
static double primal_tolerance(const Engine *engine) {
    if (engine->exact)
        return 0;
    return engine->tolerance / (engine->tolerance > FEASIBILITY_TOLERANCE ? 2 : 10);
}

Lp *relaxation_create_lp(Relaxation *relaxation, Watch *watch) {
    Packed packed = {0};
    LpRows rows = pack(relaxation, 0, &packed);
    LpColumns columns = {relaxation->columns.size, relaxation->costs.at, relaxation->lower.at,
                         relaxation->upper.at};
    LpSetup setup = {.pulse = relaxation->pulse,
                     .context = relaxation->context,
                     .warm_pivots = relaxation->engine->options->warm_pivots,
                     .sleeping_rows = relaxation->engine->options->sleeping_rows,
                     .first_order = relaxation->engine->options->first_order,
                     .tolerance = primal_tolerance(relaxation->engine),
                     .creation = watch};
    relaxation->awkward = has_awkward_numbers(relaxation);
    Lp *lp = lp_create(&columns, &rows, &setup);
    packed_free(&packed);
    return lp;
}

static void build(Relaxation *relaxation, Watch *watch) {
    Former former = take_former(relaxation, watch);
    ByteVec places = {0};
    choose_columns(relaxation, &former, &places);
    choose_rows(relaxation, &former, &places, watch);
    relaxation->lp = watch->stopped ? NULL : relaxation_create_lp(relaxation, watch);
    if (relaxation->layout != 0)
        lp_set_basis(relaxation->lp, places.at);
    VEC_CLEAR(relaxation->x);
    relaxation->layout = hash_mix(relaxation->layout, random_next(&relaxation->engine->random)) | 1;
    VEC_FREE(places);
    VEC_FREE(former.columns);
    VEC_FREE(former.rows);
    free(former.lives);
    free(former.places);
}

void relaxation_build(Relaxation *relaxation) {
    build(relaxation, &(Watch){0});
}

bool relaxation_build_first(Relaxation *relaxation, Watch watch) {
    build(relaxation, &watch);
    if (relaxation->lp)
        return true;
    linears_free(&relaxation->rows);
    VEC_FREE(relaxation->lives);
    VEC_CLEAR(relaxation->columns);
    VEC_CLEAR(relaxation->column_of);
    VEC_CLEAR(relaxation->integers);
    relaxation->model_row_count = 0;
    relaxation->layout = 0;
    return false;
}

// A variable that only the other search has fixed needs a column here.
static void copy_columns(Relaxation *relaxation, const LpImage *image, ByteVec *places) {
    const Engine *engine = relaxation->engine;
    clear_columns(relaxation);
    for (int j = 0; j < image->columns.size; j++) {
        push_column(relaxation, image->columns.at[j]);
        VEC_PUSH(*places, image->places.at[j]);
    }
    for (Var var = 0; var < engine->model->variables.size; var++) {
        if (engine->vars[var].kind != VAR_ABSTRACT && !row_can_drop(engine, var) &&
            !relaxation_has_column(relaxation, var)) {
            push_column(relaxation, var);
            VEC_PUSH(*places, LP_AT_LOWER);
        }
    }
    add_up_fixed_cost(relaxation);
}

// A row that has become redundant stays, to keep the numbering.
static void copy_rows(Relaxation *relaxation, const LpImage *image) {
    linears_free(&relaxation->rows);
    VEC_CLEAR(relaxation->lives);
    clear_row_counts(relaxation);
    VEC_EACH (source, image->sources) {
        Linear *row = copy_model_row(relaxation->engine, *source);
        row_drop_fixed(relaxation->engine, row, relaxation->column_of.at);
        double lower = row->lower, upper = row->upper;
        if (!row_tighten(relaxation->engine, row)) {
            row->lower = lower;
            row->upper = upper;
        }
        push_row(relaxation, row, ROW_LASTING);
        VEC_LAST(relaxation->lives).source = *source;
        count_locks(relaxation, row);
    }
    relaxation->model_row_count = image->sources.size;
    VEC_EACH (later, image->rows) {
        push_row(relaxation, linear_copy(later->row), (RowRole)later->role);
        VEC_LAST(relaxation->lives).serial = later->serial;
    }
    relaxation->next_serial = image->next_serial;
}

void relaxation_build_like(Relaxation *relaxation, const LpImage *image) {
    if (relaxation->lp)
        lp_destroy(relaxation->lp);
    ByteVec places = {0};
    copy_columns(relaxation, image, &places);
    copy_rows(relaxation, image);
    for (int i = image->columns.size; i < image->places.size; i++)
        VEC_PUSH(places, image->places.at[i]);
    relaxation->lp = relaxation_create_lp(relaxation, &(Watch){0});
    lp_set_basis(relaxation->lp, places.at);
    VEC_FREE(places);
    VEC_CLEAR(relaxation->x);
    relaxation->matrix.layout = 0;
    bool alike = relaxation->columns.size == image->columns.size && image->layout != 0;
    relaxation->layout =
        alike ? image->layout : (uint32_t)random_next(&relaxation->engine->random) | 1;
}

void relaxation_release(Relaxation *relaxation) {
    if (relaxation->lp)
        lp_destroy(relaxation->lp);
    VEC_FREE(relaxation->columns);
    VEC_FREE(relaxation->column_of);
    VEC_FREE(relaxation->integers);
    VEC_FREE(relaxation->costs);
    VEC_FREE(relaxation->lower);
    VEC_FREE(relaxation->upper);
    VEC_FREE(relaxation->locks);
    linears_free(&relaxation->rows);
    VEC_FREE(relaxation->lives);
    VEC_FREE(relaxation->x);
    VEC_FREE(relaxation->by_row);
    VEC_FREE(relaxation->by_column);
    proof_free(&relaxation->proof);
    learned_rows_free(&relaxation->learned);
    free(relaxation->matrix.start);
    free(relaxation->matrix.entries);
}
