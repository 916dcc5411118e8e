#include "search/root/footing.h"

#include "core/trail.h"
#include "search/cutting.h"
#include "search/known.h"
#include "search/root/first_lp.h"
#include "search/state.h"

// Rows that the searches add later get their serials from separate ranges.
enum { SERIAL_RANGES = 1000, SERIALS_PER_RANGE = 1 << 20 };

void footing_free(Footing *footing) {
    VEC_FREE(footing->point);
    VEC_FREE(footing->bounds);
    VEC_FREE(footing->lp.columns);
    VEC_FREE(footing->lp.sources);
    VEC_EACH (row, footing->lp.rows)
        free(row->row);
    VEC_FREE(footing->lp.rows);
    VEC_FREE(footing->lp.places);
    *footing = (Footing){0};
}

static bool is_shared(const Engine *engine, Var var) {
    return var >= 0 && var < engine->shared_count && engine->vars[var].kind != VAR_ABSTRACT;
}

static double given_bound(const Model *model, View view) {
    if (view_var(view) >= model->variables.size)
        return -INFINITY;
    const Variable *variable = &model->variables.at[view_var(view)];
    return view & 1 ? -variable->upper : variable->lower;
}

// Continuous bounds follow by propagation, and matter only where they take a column away.
static void take_bounds(const Engine *engine, Footing *footing) {
    for (View view = 0; view < 2 * engine->shared_count; view++) {
        Var var = view_var(view);
        if (is_shared(engine, var) && engine->root_lower[view] > given_bound(engine->model, view) &&
            (engine_is_integer(engine, var) ||
             engine_root_lower(engine, var) == engine_root_upper(engine, var)))
            VEC_PUSH(footing->bounds, (RootBound){view, engine->root_lower[view]});
    }
}

static bool has_shared_terms(const Engine *engine, const Linear *row) {
    for (int k = 0; k < row->size; k++)
        if (!is_shared(engine, row->terms[k].var))
            return false;
    return true;
}

// A column that other engines lack stays behind, with its rows.
static void take_image(Relaxation *relaxation, LpImage *image) {
    Engine *engine = relaxation->engine;
    int columns = relaxation->columns.size;
    uint8_t *places = NEW_ARRAY(uint8_t, columns + relaxation->rows.size + 1);
    lp_get_basis(relaxation->lp, places);
    for (int j = 0; j < columns; j++) {
        if (!is_shared(engine, relaxation->columns.at[j]))
            continue;
        VEC_PUSH(image->columns, relaxation->columns.at[j]);
        VEC_PUSH(image->places, places[j]);
    }
    for (int i = 0; i < relaxation->rows.size; i++) {
        const Linear *row = relaxation->rows.at[i];
        RowLife life = relaxation->lives.at[i];
        if (i < relaxation->model_row_count) {
            VEC_PUSH(image->sources, life.source);
        } else if (has_shared_terms(engine, row)) {
            VEC_PUSH(image->rows, (ImageRow){linear_copy(row), life.role, life.serial});
            engine->work += 2 * row->size;
        } else {
            continue;
        }
        VEC_PUSH(image->places, places[columns + i]);
    }
    free(places);
    engine->work += image->places.size;
    image->next_serial = relaxation->next_serial;
    image->layout =
        image->columns.size == columns ? relaxation->layout : hash_mix(relaxation->layout, 1) | 1;
}

bool footing_take(Search *search, FootingStage stage, Footing *footing) {
    footing->stage = stage;
    if (stage == FOOTING_ROUGH) {
        double *point = first_lp_rough_point(search);
        if (!point)
            return false;
        VEC_APPEND(footing->point, point, search->model->variables.size);
        free(point);
        return true;
    }
    take_bounds(search->engine, footing);
    take_image(&search->relaxation, &footing->lp);
    footing->cut_gain = cutting_root_gain(search);
    footing->work = search->root_done ? search->root_work : search->engine->work;
    return true;
}

static bool image_fits(const Engine *engine, const LpImage *image) {
    const Model *model = engine->model;
    bool *is_column = NEW_ARRAY(bool, engine->shared_count + 1);
    bool fits = image->places.size == image->columns.size + image->sources.size + image->rows.size;
    VEC_EACH (var, image->columns) {
        fits = fits && is_shared(engine, *var) && !is_column[*var];
        if (fits)
            is_column[*var] = true;
    }
    VEC_EACH (source, image->sources)
        fits = fits && *source < model->rows.size && model->rows.at[*source].condition == NO_LIT;
    VEC_EACH (later, image->rows) {
        fits = fits && later->role <= ROW_LAZY && has_shared_terms(engine, later->row);
        for (int k = 0; fits && k < later->row->size; k++)
            fits = is_column[later->row->terms[k].var];
    }
    VEC_EACH (place, image->places)
        fits = fits && *place <= LP_FREE;
    free(is_column);
    return fits;
}

bool footing_fits(const Search *search, const Footing *footing) {
    if (footing->stage == FOOTING_ROUGH)
        return footing->point.size == search->model->variables.size;
    VEC_EACH (bound, footing->bounds)
        if (!is_shared(search->engine, view_var(bound->view)))
            return false;
    return image_fits(search->engine, &footing->lp);
}

void footing_impose_bounds(Search *search, const Footing *footing) {
    search->engine->work += footing->bounds.size;
    VEC_EACH (bound, footing->bounds)
        if (!engine_imply(search->engine, bound->view, bound->bound))
            return;
}

void footing_build_lp(Search *search, const Footing *footing) {
    VEC_EACH (later, footing->lp.rows)
        if (later->role == ROW_CUT)
            known_check_row(search, later->row, "a cut of another worker");
    relaxation_build_like(&search->relaxation, &footing->lp);
    search->relaxation.next_serial +=
        (uint32_t)(1 + search->setup.seat % SERIAL_RANGES) * SERIALS_PER_RANGE;
    cutting_set_root_gain(search, footing->cut_gain);
    search->root_work = footing->work;
}
