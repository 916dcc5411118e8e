#include "lp/exact/shape.h"

// How much more the bounded rows weigh than the caller's unknowns, in bits.
enum { EMPHASIS_MARGIN = 6, EMPHASIS_LIMIT = 6000 };

// By how many bits a width may be overrated.
enum { WIDTH_SLACK = 1 };

typedef struct {
    System *system;
    bool *bounded; // by row: on the polyhedron, whatever its own bounds
    int rank;      // of those rows
} Shape;

// The polyhedron's directions keep the bounded rows still. Asks that they leave all the others.
static void pose_directions(const Shape *shape, Relaxation *cone) {
    const System *system = shape->system;
    simplex_undo(cone->simplex, 0);
    for (int index = system->value_count; index < system->rows.size; index++)
        for (Side side = LOWER; side <= UPPER; side++)
            if (shape->bounded[index] || system->rows.at[index].bounds[side].finite)
                simplex_bound(cone->simplex, cone->columns[index], side,
                              NUM(shape->bounded[index] ? 0 : -side_sign(side)), index);
}

static int rank_of_fixed(Simplex *simplex) {
    simplex_eject_fixed(simplex);
    int rank = 0;
    VEC_EACH (column, simplex->columns)
        rank += !column->basic && column_is_fixed(column);
    return rank;
}

// A conflict among directions adds up some rows to 0, so each of them is bounded by the others.
static void find_bounded_rows(Shape *shape) {
    System *system = shape->system;
    for (int index = system->value_count; index < system->rows.size; index++) {
        const Bound *bounds = system->rows.at[index].bounds;
        shape->bounded[index] = bounds[LOWER].finite && bounds[UPPER].finite;
    }
    Relaxation cone = relaxation_create(system, false);
    for (pose_directions(shape, &cone); simplex_check(cone.simplex) == SIMPLEX_INFEASIBLE;
         pose_directions(shape, &cone)) {
        VEC_EACH (term, cone.simplex->conflict) {
            const Column *column = simplex_column(cone.simplex, term->var);
            shape->bounded[column->bounds[side_through(UPPER, &term->coef)].reason] = true;
        }
    }
    shape->rank = rank_of_fixed(cone.simplex);
    relaxation_free(&cone);
}

// The least and the greatest value of a row at the points seen so far, rounded down.
typedef struct {
    Num ends[2];
} Span;

static void widen_spans(const Shape *shape, Relaxation *relaxation, Span *spans, bool first) {
    Num value = {0}, denominator = {0};
    for (int index = shape->system->value_count; index < shape->system->rows.size; index++) {
        if (!shape->bounded[index])
            continue;
        simplex_value(relaxation->simplex, relaxation->columns[index], &value, &denominator);
        num_floor_divide(&value, &value, &denominator);
        for (Side side = LOWER; side <= UPPER; side++)
            if (first || exact_compare(&value, &spans[index].ends[side]) == side_sign(side))
                exact_set(&spans[index].ends[side], &value);
    }
    exact_free(&value);
    exact_free(&denominator);
}

static int bits_between(const Num *low, const Num *high) {
    Num gap = {0};
    num_subtract(&gap, high, low);
    int bits = exact_bits(&gap);
    exact_free(&gap);
    return bits;
}

// The bits of a bounded row's width, roughly. Its own bounds stand in for an end that has not been
// reached, if that changes little or there is no time to look.
static int width_bits(const Shape *shape, Relaxation *relaxation, Span *spans, int index,
                      bool hurry) {
    const Bound *bounds = shape->system->rows.at[index].bounds;
    const Num *seen = spans[index].ends, *ends[2] = {&seen[LOWER], &seen[UPPER]};
    for (Side side = LOWER; side <= UPPER; side++) {
        int enough = bits_between(&seen[LOWER], &seen[UPPER]) + WIDTH_SLACK;
        if (bounds[side].finite &&
            (hurry || bits_between(&seen[side], &bounds[side].value) <= enough)) {
            ends[side] = &bounds[side].value;
            continue;
        }
        simplex_optimize(relaxation->simplex, relaxation->columns[index], side);
        widen_spans(shape, relaxation, spans, false);
    }
    return bits_between(ends[LOWER], ends[UPPER]);
}

// Weighs each bounded row by the inverse of its width, which makes the polyhedron about round.
static int *weigh_rows(const Shape *shape, Relaxation *relaxation) {
    const System *system = shape->system;
    int *weights = NEW_ARRAY(int, system->rows.size), widest = 0;
    int64_t halfway = *system->effort.work + (system->effort.limit - *system->effort.work) / 2;
    Span *spans = NEW_ARRAY(Span, system->rows.size);
    simplex_check(relaxation->simplex);
    widen_spans(shape, relaxation, spans, true);
    for (int index = system->value_count; index < system->rows.size; index++) {
        if (shape->bounded[index] && !effort_is_spent(system->effort))
            weights[index] =
                width_bits(shape, relaxation, spans, index, *system->effort.work > halfway);
        widest = MAX(widest, weights[index]);
    }
    for (int index = 0; index < system->rows.size; index++) {
        weights[index] = shape->bounded[index] ? widest - weights[index] : -1;
        exact_free(&spans[index].ends[LOWER]);
        exact_free(&spans[index].ends[UPPER]);
    }
    free(spans);
    return weights;
}

// Marks the unknowns of the bounded rows. If they are as few as the rank, they are bounded too.
static bool mark_unknowns(const Shape *shape, bool *marked) {
    const System *system = shape->system;
    memset(marked, 0, (size_t)system->dimension * sizeof *marked);
    int count = 0;
    for (int index = system->value_count; index < system->rows.size; index++) {
        if (!shape->bounded[index])
            continue;
        VEC_EACH (term, system->rows.at[index].form) {
            count += !marked[term->var];
            marked[term->var] = true;
        }
    }
    return count == shape->rank;
}

static int largest_value_bits(const System *system) {
    int bits = 0;
    for (int index = 0; index < system->value_count; index++)
        VEC_EACH (term, system->rows.at[index].form)
            bits = MAX(bits, exact_bits(&term->coef));
    return bits;
}

// The bounded rows do not see the polyhedron's directions, so the caller's unknowns measure those.
// Once the bounded rows far outweigh them, the directions come first in the reduced basis.
static void reduce_with_directions(const Shape *shape, int *weights, bool *marked) {
    System *system = shape->system;
    memset(weights, 0, (size_t)system->value_count * sizeof *weights);
    int emphasis = 0;
    do {
        int more = MAX(emphasis, largest_value_bits(system) + 2 * EMPHASIS_MARGIN - emphasis);
        emphasis += more;
        for (int index = system->value_count; index < system->rows.size; index++)
            weights[index] += shape->bounded[index] ? more : 0;
    } while (
        emphasis < EMPHASIS_LIMIT && system_reduce(system, weights) &&
        (!mark_unknowns(shape, marked) || emphasis < largest_value_bits(system) + EMPHASIS_MARGIN));
}

static void reduce(const Shape *shape, Relaxation *relaxation, bool *marked) {
    int *weights = weigh_rows(shape, relaxation);
    if (shape->rank < shape->system->dimension)
        reduce_with_directions(shape, weights, marked);
    else
        system_reduce(shape->system, weights);
    free(weights);
}

bool *system_fit_shape(System *system, Relaxation *relaxation) {
    Shape shape = {system, NEW_ARRAY(bool, system->rows.size), 0};
    bool *marked = NEW_ARRAY(bool, system->dimension);
    find_bounded_rows(&shape);
    if (system_can_reduce(system))
        reduce(&shape, relaxation, marked);
    if (!effort_is_spent(system->effort) && !mark_unknowns(&shape, marked)) {
        system_isolate(system, shape.bounded);
        mark_unknowns(&shape, marked);
    }
    free(shape.bounded);
    if (!effort_is_spent(system->effort))
        return marked;
    free(marked);
    return NULL;
}
