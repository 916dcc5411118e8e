#include "search/rational/plain.h"

#include "base/ratio.h"
#include "lp/lp.h"

#include <limits.h>

typedef struct {
    Unknown unknown;
    Lit condition;
    double scale; // of its copy in doubles
} PlainRow;

struct Plain {
    Engine *engine;
    Unknown *columns;
    double *lower, *upper; // by column, as the LP has them
    VEC(PlainRow) rows;
    IntVec held; // the LP's rows: first those without a condition
    int lasting;
    RationalVec costs;
    Lp *lp;
};

static void unknown_init(Unknown *unknown) {
    mpq_inits(unknown->bounds[LOWER], unknown->bounds[UPPER], NULL);
}

static void unknown_free(Unknown *unknown) {
    rational_vec_free(&unknown->terms);
    mpq_clears(unknown->bounds[LOWER], unknown->bounds[UPPER], NULL);
}

static void set_bounds(Unknown *unknown, double lower, double upper) {
    for (Side side = LOWER; side <= UPPER; side++) {
        double bound = side == LOWER ? lower : upper;
        unknown->finite[side] = isfinite(bound);
        mpq_set_d(unknown->bounds[side], isfinite(bound) ? bound : 0);
    }
}

static Unknown *add_row(Plain *plain, Lit condition) {
    VEC_PUSH(plain->rows, (PlainRow){.condition = condition, .scale = 1});
    unknown_init(&VEC_LAST(plain->rows).unknown);
    return &VEC_LAST(plain->rows).unknown;
}

static mpq_ptr add_term(RationalVec *terms, Var var) {
    rational_vec_push(terms, var, NULL);
    return VEC_LAST(*terms).value;
}

// A wide row is divided by a power of two, so that doubles can hold it. Returns a hash of its
// variables.
static uint32_t add_wide_row(Plain *plain, const WideRow *row) {
    Unknown *unknown = add_row(plain, row->condition);
    uint32_t hash = (uint32_t)row->condition;
    size_t bits = 0;
    for (int i = row->start; i < row->start + row->size; i++) {
        const WideTerm *term = &plain->engine->model->wide_terms.at[i];
        if (num_sign(&term->coef) == 0)
            continue;
        mpq_ptr coef = add_term(&unknown->terms, term->var);
        num_get_mpz(mpq_numref(coef), &term->coef);
        bits = MAX(bits, mpz_sizeinbase(mpq_numref(coef), 2));
        hash += hash_mix(0, (uint64_t)term->var);
    }
    VEC_EACH (term, unknown->terms)
        mpq_div_2exp(term->value, term->value, bits);
    for (Side side = LOWER; side <= UPPER; side++) {
        unknown->finite[side] = side == UPPER || row->equality;
        num_get_mpz(mpq_numref(unknown->bounds[side]), &row->bound);
        mpq_div_2exp(unknown->bounds[side], unknown->bounds[side], bits);
    }
    return hash;
}

// A row that looks like the copy of a wide one is left out, or doubles would mistake one for the
// other. If it was no copy, the LP is a relaxation.
static void add_narrow_row(Plain *plain, const Row *row, const Table *wide) {
    const Term *terms = model_row_terms(plain->engine->model, row);
    uint32_t hash = (uint32_t)row->condition;
    double largest = 1;
    for (int k = 0; k < row->size; k++) {
        hash += hash_mix(0, (uint64_t)terms[k].var);
        largest = fmax(largest, fabs(terms[k].coef));
    }
    if (row->name == NO_NAME && table_next(wide, hash, &(uint32_t){hash}) >= 0)
        return;
    Unknown *unknown = add_row(plain, row->condition);
    for (int k = 0; k < row->size; k++)
        mpq_set_d(add_term(&unknown->terms, terms[k].var), terms[k].coef);
    set_bounds(unknown, row->lower, row->upper);
    VEC_LAST(plain->rows).scale = ldexp(1, -ilogb(largest) / 2);
}

static double rough_bound(const Unknown *unknown, Side side) {
    double bound = mpq_get_d(unknown->bounds[side]);
    return unknown->finite[side] && fabs(bound) < 1e30 ? bound : side_sign(side) * INFINITY;
}

static bool pulse(void *context, int64_t work) {
    Engine *engine = context;
    engine->work += work;
    return !engine->interrupted(engine->interrupt_context);
}

static Lp *create_lp(Plain *plain, const LpRows *rows) {
    Engine *engine = plain->engine;
    int count = engine->model->variables.size;
    double *costs = NEW_ARRAY(double, count);
    for (Var var = 0; var < count; var++)
        costs[var] = engine->model->variables.at[var].cost;
    Lp *lp = lp_create(&(LpColumns){count, costs, plain->lower, plain->upper}, rows,
                       &(LpSetup){.pulse = pulse,
                                  .context = engine,
                                  .warm_pivots = engine->options->warm_pivots,
                                  .tolerance = 1e-9});
    free(costs);
    return lp;
}

// Gives the LP the rows of `held` from this one on.
static void send_rows(Plain *plain, int first) {
    IntVec start = {0}, column = {0};
    DoubleVec value = {0}, lower = {0}, upper = {0};
    VEC_PUSH(start, 0);
    VEC_RESERVE(column, 1);
    VEC_RESERVE(value, 1);
    for (int i = first; i < plain->held.size; i++) {
        const PlainRow *row = &plain->rows.at[plain->held.at[i]];
        VEC_EACH (term, row->unknown.terms) {
            double coef = row->scale * mpq_get_d(term->value);
            if (fabs(coef) < 1e-30)
                continue;
            VEC_PUSH(column, term->index);
            VEC_PUSH(value, coef);
        }
        VEC_PUSH(start, column.size);
        VEC_PUSH(lower, row->scale * rough_bound(&row->unknown, LOWER));
        VEC_PUSH(upper, row->scale * rough_bound(&row->unknown, UPPER));
    }
    LpRows rows = {lower.size, start.at, column.at, value.at, lower.at, upper.at};
    if (!plain->lp)
        plain->lp = create_lp(plain, &rows);
    else if (rows.count > 0)
        lp_add_rows(plain->lp, &rows);
    plain->engine->work += 20LL * column.size;
    VEC_FREE(start);
    VEC_FREE(column);
    VEC_FREE(value);
    VEC_FREE(lower);
    VEC_FREE(upper);
}

Plain *plain_create(Engine *engine) {
    const Model *model = engine->model;
    int count = model->variables.size;
    Plain *plain = NEW(Plain);
    *plain = (Plain){.engine = engine,
                     .columns = NEW_ARRAY(Unknown, count),
                     .lower = NEW_ARRAY(double, count),
                     .upper = NEW_ARRAY(double, count)};
    for (Var var = 0; var < count; var++) {
        const Variable *variable = &model->variables.at[var];
        unknown_init(&plain->columns[var]);
        set_bounds(&plain->columns[var], plain->lower[var] = variable->lower,
                   plain->upper[var] = variable->upper);
        if (variable->cost != 0)
            mpq_set_d(add_term(&plain->costs, var), variable->cost);
    }
    Table wide = {0};
    VEC_EACH (row, model->wide_rows)
        table_insert(&wide, add_wide_row(plain, row), 0);
    VEC_EACH (row, model->rows)
        add_narrow_row(plain, row, &wide);
    table_free(&wide);
    for (int i = 0; i < plain->rows.size; i++)
        if (plain->rows.at[i].condition == NO_LIT)
            VEC_PUSH(plain->held, i);
    plain->lasting = plain->held.size;
    send_rows(plain, 0);
    return plain;
}

void plain_destroy(Plain *plain) {
    if (!plain)
        return;
    for (Var var = 0; var < plain->engine->model->variables.size; var++)
        unknown_free(&plain->columns[var]);
    VEC_EACH (row, plain->rows)
        unknown_free(&row->unknown);
    rational_vec_free(&plain->costs);
    lp_destroy(plain->lp);
    VEC_FREE(plain->rows);
    VEC_FREE(plain->held);
    free(plain->columns);
    free(plain->lower);
    free(plain->upper);
    free(plain);
}

static void follow_bounds(Plain *plain) {
    Engine *engine = plain->engine;
    for (Var var = 0; var < engine->model->variables.size; var++) {
        double lower = engine_lower(engine, var), upper = engine_upper(engine, var);
        if (!engine_is_integer(engine, var) ||
            (lower == plain->lower[var] && upper == plain->upper[var]))
            continue;
        set_bounds(&plain->columns[var], plain->lower[var] = lower, plain->upper[var] = upper);
        lp_set_bounds(plain->lp, var, lower, upper);
    }
    engine->work += engine->model->variables.size + plain->rows.size;
}

static void follow_conditions(Plain *plain) {
    IntVec leaving = {0};
    for (int i = plain->lasting; i < plain->held.size; i++)
        VEC_PUSH(leaving, i);
    if (leaving.size > 0)
        lp_delete_rows(plain->lp, leaving.at, leaving.size);
    VEC_FREE(leaving);
    plain->held.size = plain->lasting;
    for (int i = 0; i < plain->rows.size; i++)
        if (plain->rows.at[i].condition != NO_LIT &&
            plain->engine->truth[plain->rows.at[i].condition] > 0)
            VEC_PUSH(plain->held, i);
    send_rows(plain, plain->lasting);
}

PlainGuess plain_guess(Plain *plain) {
    follow_bounds(plain);
    follow_conditions(plain);
    LpStatus status = LP_DOUBTFUL;
    for (LpCare care = LP_WARM; care <= LP_AFRESH && status == LP_DOUBTFUL; care++)
        status = lp_solve(plain->lp, care, INFINITY, INT_MAX);
    if (status != LP_OPTIMAL)
        return status == LP_INFEASIBLE ? PLAIN_ABOVE : PLAIN_UNKNOWN;
    double objective = lp_objective(plain->lp), excess = objective - plain->engine->cutoff;
    double margin = 1e-9 * (fabs(objective) + 1);
    return excess < -margin ? PLAIN_BELOW : excess > margin ? PLAIN_ABOVE : PLAIN_NEAR;
}

// A nonbasic unknown stands at the bound that is nearer to its value.
static Stand stand_of(const Unknown *unknown, LpPlace place, double value) {
    if (place == LP_BASIC)
        return IN_BASIS;
    if (!unknown->finite[LOWER] || !unknown->finite[UPPER])
        return unknown->finite[LOWER] ? AT_LOWER : unknown->finite[UPPER] ? AT_UPPER : AT_ZERO;
    return value - rough_bound(unknown, LOWER) <= rough_bound(unknown, UPPER) - value ? AT_LOWER
                                                                                      : AT_UPPER;
}

static void read_basis(const Plain *plain, const Unknown **unknowns, Stand *stands) {
    int columns = plain->engine->model->variables.size, count = columns + plain->held.size;
    uint8_t *places = NEW_ARRAY(uint8_t, count);
    double *values = NEW_ARRAY(double, count);
    lp_get_basis(plain->lp, places);
    lp_values(plain->lp, values);
    lp_activities(plain->lp, values + columns);
    for (int i = 0; i < count; i++) {
        const PlainRow *row = i < columns ? NULL : &plain->rows.at[plain->held.at[i - columns]];
        unknowns[i] = row ? &row->unknown : &plain->columns[i];
        stands[i] = stand_of(unknowns[i], places[i], values[i] / (row ? row->scale : 1));
    }
    free(places);
    free(values);
}

static Solution *solution_at(Engine *engine, const RationalVec *point) {
    Solution *solution = solution_create(engine->model);
    mpz_t scale, numerator;
    mpz_init_set_ui(scale, 1);
    mpz_init(numerator);
    VEC_EACH (entry, *point)
        mpz_lcm(scale, scale, mpq_denref(entry->value));
    if (mpz_cmp_ui(scale, 1) != 0)
        num_set_mpz(&solution->scale, scale);
    Num value = {0};
    VEC_EACH (entry, *point) {
        mpz_set_ui(numerator, 1);
        if (engine_is_real(engine, entry->index))
            mpz_divexact(numerator, scale, mpq_denref(entry->value));
        mpz_mul(numerator, numerator, mpq_numref(entry->value));
        num_set_mpz(&value, numerator);
        solution_set_exact(solution, entry->index, &value);
    }
    engine->work += (int64_t)mpz_size(scale) * (20LL * point->size + engine->model->terms.size);
    num_free(&value);
    mpz_clears(scale, numerator, NULL);
    solution_evaluate(solution, engine->model);
    return solution;
}

VertexStatus plain_settle(Plain *plain, Solution **optimum) {
    Engine *engine = plain->engine;
    int columns = engine->model->variables.size, count = columns + plain->held.size;
    const Unknown **unknowns = NEW_ARRAY(const Unknown *, count);
    Stand *stands = NEW_ARRAY(Stand, count);
    read_basis(plain, unknowns, stands);
    mpq_t cutoff;
    mpq_init(cutoff);
    num_get_mpz(mpq_numref(cutoff), &engine->exact_cutoff);
    num_get_mpz(mpq_denref(cutoff), ratio_denominator(&engine->cutoff_denominator));
    mpq_canonicalize(cutoff);
    VertexProblem problem = {
        .column_count = columns,
        .count = count,
        .unknowns = unknowns,
        .costs = &plain->costs,
        .cutoff = engine->has_cutoff ? cutoff : NULL,
        .strict = engine->cutoff_strict,
        .effort = {&engine->work, INT64_MAX, engine->interrupted, engine->interrupt_context}};
    RationalVec point = {0};
    VertexStatus status = vertex_solve(&problem, stands, &point);
    if (status == VERTEX_OPTIMAL && optimum)
        *optimum = solution_at(engine, &point);
    rational_vec_free(&point);
    mpq_clear(cutoff);
    free(unknowns);
    free(stands);
    return status;
}
