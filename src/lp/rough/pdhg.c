#include "lp/rough/pdhg.h"

#include "lp/rough/sliced.h"

#include <math.h>

enum { RUIZ_PASSES = 6, STEPS_PER_CHECK = 40 };

// The scaling leaves a matrix whose norm is at most 1.
static const double step_size = 0.998;
// A restart comes when the error has fallen to the first share, or to the second and rises again,
// or when the steps since the last one are the third share of all.
static const double sufficient = 0.2, necessary = 0.5, overdue = 0.36;

// The columns with their values, or the rows with their duals: scaled, and in the sliced order.
typedef struct {
    int count, size; // without and with the padding
    int *places;
    double *scale; // in the given order
    Sliced matrix;
    float *lower, *upper;
    float *now, *anchor;
    float *image;   // of `now` under one plain step
    float *product; // of the matrix and a vector of the other side
    float *spare;   // the reflected values, or the best duals
} Side;

struct Pdhg {
    LpPulse *pulse;
    void *context;
    Side columns, rows;
    float *cost;
    double side_norm, cost_norm;
    double weight; // of the primal side
    int64_t steps, steps_at_restart;
    double first_move, last_move; // the lengths of plain steps since the restart
    double bound, error;
    int64_t step_work;
};

// Divides each entry by the roots of its row's and its column's norm: the largest entry as Ruiz
// does, or the sum as Pock and Chambolle do.
static void equilibrate(Sparse *matrix, Side *columns, Side *rows, bool by_sums) {
    double *norms = NEW_ARRAY(double, columns->count + rows->count + 1);
    double *row_norms = norms + columns->count, *value = matrix->value.at;
    const int *start = matrix->start.at, *index = matrix->index.at;
    for (int j = 0; j < columns->count; j++) {
        for (int k = start[j]; k < start[j + 1]; k++) {
            double size = fabs(value[k]), *of_row = &row_norms[index[k]];
            norms[j] = by_sums ? norms[j] + size : MAX(norms[j], size);
            *of_row = by_sums ? *of_row + size : MAX(*of_row, size);
        }
    }
    for (int i = 0; i < columns->count + rows->count; i++)
        norms[i] = norms[i] > 0 ? 1 / sqrt(norms[i]) : 1;
    for (int j = 0; j < columns->count; j++) {
        columns->scale[j] *= norms[j];
        for (int k = start[j]; k < start[j + 1]; k++)
            value[k] *= norms[j] * row_norms[index[k]];
    }
    for (int i = 0; i < rows->count; i++)
        rows->scale[i] *= row_norms[i];
    free(norms);
}

static Side side_create(int count) {
    size_t size = (size_t)padded(count);
    float *block = NEW_ARRAY(float, 7 * size + 1);
    Side side = {.count = count,
                 .size = (int)size,
                 .scale = NEW_ARRAY(double, count + 1),
                 .lower = block,
                 .upper = block + size,
                 .now = block + 2 * size,
                 .anchor = block + 3 * size,
                 .image = block + 4 * size,
                 .product = block + 5 * size,
                 .spare = block + 6 * size};
    for (int i = 0; i < count; i++)
        side.scale[i] = 1;
    return side;
}

static void side_free(Side *side) {
    free(side->places);
    free(side->scale);
    free(side->lower);
    sliced_free(&side->matrix);
}

int64_t pdhg_step_work(const LpData *data) {
    return 10 +
           ((int64_t)data->start[data->column_count] + data->column_count + data->row_count) / 16;
}

// False if it was stopped.
static bool load_matrix(Pdhg *pdhg, const LpData *data) {
    Side *columns = &pdhg->columns, *rows = &pdhg->rows;
    int n = columns->count, m = rows->count, entries = data->start[n];
    Sparse by_column = {0}, by_row = {0};
    VEC_APPEND(by_column.start, data->start, n + 1);
    VEC_APPEND(by_column.index, data->row, entries);
    VEC_APPEND(by_column.value, data->value, entries);
    for (int pass = 0; pass <= RUIZ_PASSES; pass++) {
        equilibrate(&by_column, columns, rows, pass == RUIZ_PASSES);
        if (!pdhg->pulse(pdhg->context, entries / 3 + n + m)) {
            sparse_free(&by_column);
            return false;
        }
    }
    sparse_transpose(&by_column, n, m, &by_row);
    columns->places = sliced_places(&by_column, n);
    rows->places = sliced_places(&by_row, m);
    columns->matrix = sliced_create(&by_column, n, columns->places, rows->places);
    sparse_free(&by_column);
    rows->matrix = sliced_create(&by_row, m, rows->places, columns->places);
    sparse_free(&by_row);
    pdhg->step_work = pdhg_step_work(data);
    return pdhg->pulse(pdhg->context, 2LL * entries + 3LL * (n + m));
}

static inline float clamp(float value, float lower, float upper) {
    value = value > lower ? value : lower;
    return value < upper ? value : upper;
}

static float narrowed(double value) {
    return fabs(value) < 1e30 ? (float)value : value < 0 ? -INFINITY : INFINITY;
}

static void load_vectors(Pdhg *pdhg, const LpData *data) {
    Side *columns = &pdhg->columns, *rows = &pdhg->rows;
    double costs = 0, sides = 0;
    for (int j = 0; j < columns->count; j++) {
        int at = columns->places[j];
        columns->lower[at] = narrowed(data->lower[j] / columns->scale[j]);
        columns->upper[at] = narrowed(data->upper[j] / columns->scale[j]);
        columns->now[at] = columns->anchor[at] = columns->image[at] =
            clamp(0, columns->lower[at], columns->upper[at]);
        pdhg->cost[at] = narrowed(data->cost[j] * columns->scale[j]);
        costs += (double)pdhg->cost[at] * pdhg->cost[at];
    }
    for (int i = 0; i < rows->count; i++) {
        int at = rows->places[i];
        rows->lower[at] = narrowed(-data->upper[columns->count + i] * rows->scale[i]);
        rows->upper[at] = narrowed(-data->lower[columns->count + i] * rows->scale[i]);
        double side = fminf(fabsf(rows->lower[at]), fabsf(rows->upper[at]));
        sides += isfinite(side) ? side * side : 0;
    }
    pdhg->cost_norm = sqrt(costs);
    pdhg->side_norm = sqrt(sides);
    pdhg->weight = costs > 0 && sides > 0 ? sqrt(costs / sides) : 1;
}

Pdhg *pdhg_create(const LpData *data, LpPulse *pulse, void *context) {
    Pdhg *pdhg = NEW(Pdhg);
    *pdhg = (Pdhg){.pulse = pulse,
                   .context = context,
                   .columns = side_create(data->column_count),
                   .rows = side_create(data->row_count),
                   .bound = -INFINITY,
                   .error = INFINITY};
    pdhg->cost = NEW_ARRAY(float, pdhg->columns.size + 1);
    if (!load_matrix(pdhg, data)) {
        pdhg_destroy(pdhg);
        return NULL;
    }
    load_vectors(pdhg, data);
    return pdhg;
}

void pdhg_destroy(Pdhg *pdhg) {
    if (!pdhg)
        return;
    side_free(&pdhg->columns);
    side_free(&pdhg->rows);
    free(pdhg->cost);
    free(pdhg);
}

VECTORIZED static void step_columns(const Side *side, const float *restrict cost, float step,
                                    float pull) {
    const float *restrict lower = side->lower, *restrict upper = side->upper;
    const float *restrict product = side->product, *restrict anchor = side->anchor;
    float *restrict now = side->now, *restrict image = side->image,
                    *restrict mirrored = side->spare;
    INDEPENDENT_STEPS
    for (int j = 0, size = side->size; j < size; j++) {
        float plain = image[j] = clamp(now[j] - step * (cost[j] - product[j]), lower[j], upper[j]);
        float reflected = mirrored[j] = 2 * plain - now[j];
        now[j] = reflected + pull * (anchor[j] - reflected);
    }
}

VECTORIZED static void step_rows(const Side *side, float step, float pull) {
    const float *restrict lower = side->lower, *restrict upper = side->upper;
    const float *restrict product = side->product, *restrict anchor = side->anchor;
    float *restrict now = side->now, *restrict image = side->image;
    INDEPENDENT_STEPS
    for (int i = 0, size = side->size; i < size; i++) {
        float plain = image[i] = clamp(0, now[i] + step * (lower[i] - product[i]),
                                       now[i] + step * (upper[i] - product[i]));
        float reflected = 2 * plain - now[i];
        now[i] = reflected + pull * (anchor[i] - reflected);
    }
}

static double distance(const float *a, const float *b, int size) {
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += (double)(a[i] - b[i]) * (a[i] - b[i]);
    return sqrt(sum);
}

// Returns the length of the plain step, if it is asked for.
static double step(Pdhg *pdhg, bool measured) {
    Side *columns = &pdhg->columns, *rows = &pdhg->rows;
    float pull = 1 / (float)(++pdhg->steps - pdhg->steps_at_restart + 1);
    sliced_multiply(&columns->matrix, rows->now, columns->product);
    step_columns(columns, pdhg->cost, (float)(step_size / pdhg->weight), pull);
    sliced_multiply(&rows->matrix, columns->spare, rows->product);
    step_rows(rows, (float)(step_size * pdhg->weight), pull);
    if (!measured)
        return 0;
    double duals = 0; // the reflected duals are not kept, but follow from the pull
    for (int i = 0; i < rows->size; i++) {
        double move = (rows->now[i] - pull * rows->anchor[i]) / (1 - pull) - rows->image[i];
        duals += move * move;
    }
    double values = distance(columns->spare, columns->image, columns->size);
    return sqrt(pdhg->weight * values * values + duals / pdhg->weight);
}

// Measures the image, and keeps its duals if they are the best. A reduced cost that asks for an
// infinite bound is charged as if the bound lay well beyond the value.
static void judge(Pdhg *pdhg) {
    Side *columns = &pdhg->columns, *rows = &pdhg->rows;
    double primal = 0, dual = 0, misses = 0;
    sliced_multiply(&columns->matrix, rows->image, columns->product);
    sliced_multiply(&rows->matrix, columns->image, rows->product);
    for (int j = 0; j < columns->size; j++) {
        double reduced = pdhg->cost[j] - columns->product[j], x = columns->image[j];
        double bound = reduced > 0 ? columns->lower[j] : columns->upper[j];
        dual += isfinite(bound) ? reduced * bound : -fabs(reduced) * (1 + 2 * fabs(x));
        primal += pdhg->cost[j] * x;
    }
    for (int i = 0; i < rows->size; i++) {
        double y = rows->image[i];
        double miss = rows->product[i] - clamp(rows->product[i], rows->lower[i], rows->upper[i]);
        dual += y == 0 ? 0 : y * (y > 0 ? rows->lower[i] : rows->upper[i]);
        misses += miss * miss;
    }
    if (dual > pdhg->bound) {
        pdhg->bound = dual;
        memcpy(rows->spare, rows->image, (size_t)rows->size * sizeof(float));
    }
    double gap = fabs(primal - pdhg->bound) / (1 + fabs(primal) + fabs(pdhg->bound));
    pdhg->error = fmin(pdhg->error, fmax(gap, sqrt(misses) / (1 + pdhg->side_norm)));
}

// The weight becomes the one with which both sides would have gone equally far.
static void restart(Pdhg *pdhg) {
    Side *sides[] = {&pdhg->columns, &pdhg->rows};
    double gone[2];
    for (int i = 0; i < 2; i++) {
        size_t bytes = (size_t)sides[i]->size * sizeof(float);
        gone[i] = distance(sides[i]->image, sides[i]->anchor, sides[i]->size);
        memcpy(sides[i]->now, sides[i]->image, bytes);
        memcpy(sides[i]->anchor, sides[i]->image, bytes);
    }
    if (gone[0] > 1e-12 && gone[1] > 1e-12)
        pdhg->weight = gone[1] / gone[0];
    pdhg->steps_at_restart = pdhg->steps;
}

void pdhg_run(Pdhg *pdhg, double error, int64_t work_limit) {
    for (int64_t work = 0;
         pdhg->pulse(pdhg->context, work) && pdhg->error > error && (work_limit -= work) > 0;) {
        int64_t since = pdhg->steps - pdhg->steps_at_restart + 1;
        bool checked = since % STEPS_PER_CHECK == 0;
        double move = step(pdhg, checked || since == 1);
        work = pdhg->step_work;
        if (since == 1)
            pdhg->first_move = pdhg->last_move = move;
        if (!checked)
            continue;
        judge(pdhg);
        work += pdhg->step_work + (pdhg->columns.size + pdhg->rows.size) / 2;
        if (move <= sufficient * pdhg->first_move ||
            (move <= necessary * pdhg->first_move && move > pdhg->last_move) ||
            (double)since >= overdue * (double)pdhg->steps)
            restart(pdhg);
        pdhg->last_move = move;
    }
}

double pdhg_error(const Pdhg *pdhg) {
    return pdhg->error;
}

static void unscale(const Side *side, const float *scaled, double *values) {
    for (int i = 0; i < side->count; i++)
        values[i] = scaled[side->places[i]] * side->scale[i];
}

void pdhg_values(const Pdhg *pdhg, double *by_column) {
    unscale(&pdhg->columns, pdhg->columns.image, by_column);
}

void pdhg_duals(const Pdhg *pdhg, double *by_row) {
    unscale(&pdhg->rows, pdhg->rows.image, by_row);
}

void pdhg_best_duals(const Pdhg *pdhg, double *by_row) {
    unscale(&pdhg->rows, pdhg->rows.spare, by_row);
}
