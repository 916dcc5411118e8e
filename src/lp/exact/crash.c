// A first basis from a point in floats. Any basis is a valid start, so the tolerances here bear on
// speed alone.
#include "lp/exact/simplex.h"

enum { LOOSE = -1 };

static const double tolerance = 1e-9;

// The side whose bound the column nearly meets at the point, or LOOSE.
static int tight_side(const Column *column, int index, const double *point) {
    if (column_is_fixed(column))
        return LOWER;
    double value = column->is_sum ? 0 : point[index], size = fabs(value), largest = 1;
    VEC_EACH (term, column->rough_definition) {
        value += term->coef * point[term->var];
        size += fabs(term->coef * point[term->var]);
        largest = fmax(largest, fabs(term->coef));
    }
    for (Side side = LOWER; side <= UPPER; side++)
        if (side_sign(side) * (column->bounds[side].rough - value) <= tolerance * (size + largest))
            return (int)side;
    return LOOSE;
}

// The loose column that the fewest rows hold, or NO_COLUMN.
static int choose_loose(const Simplex *simplex, const Form *row, const int *sides) {
    int best = NO_COLUMN, least = INT32_MAX;
    VEC_EACH (term, *row) {
        const Column *column = simplex_column(simplex, term->var);
        int cost = 4 * column->row_count + column->sums.size;
        if (sides[term->var] == LOOSE && cost < least) {
            best = term->var;
            least = cost;
        }
    }
    return best;
}

typedef struct {
    int index, loose_terms;
} Tight;

static int compare_tights(const void *a, const void *b) {
    const Tight *first = a, *second = b;
    int order = ORDER(first->loose_terms, second->loose_terms);
    return order ? order : ORDER(first->index, second->index);
}

// Short rows go first, since they fill the tableau least.
static void eject_tight(Simplex *simplex, const int *sides) {
    VEC(Tight) tights = {0};
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        if (!column->basic || sides[index] == LOOSE)
            continue;
        Tight tight = {index, 0};
        VEC_EACH (term, column->definition)
            tight.loose_terms += sides[term->var] == LOOSE;
        VEC_PUSH(tights, tight);
    }
    VEC_SORT(tights, compare_tights);
    for (int i = 0; i < tights.size && !effort_is_spent(simplex->effort); i++) {
        int index = tights.at[i].index;
        int entering = choose_loose(simplex, &simplex_express(simplex, index)->form, sides);
        if (entering != NO_COLUMN)
            simplex_pivot(simplex, index, entering,
                          bound_amount(&simplex_column(simplex, index)->bounds[sides[index]]));
    }
    VEC_FREE(tights);
}

void simplex_start_from(Simplex *simplex, const double *point) {
    int *sides = NEW_ARRAY(int, simplex->columns.size);
    for (int index = 0; index < simplex->columns.size; index++) {
        const Column *column = simplex_column(simplex, index);
        sides[index] = tight_side(column, index, point);
        if (!column->basic && sides[index] != LOOSE && !column_is_at(column, (Side)sides[index]))
            simplex_put_on(simplex, index, (Side)sides[index]);
        *simplex->effort.work += 2 + column->definition.size / 2;
    }
    eject_tight(simplex, sides);
    free(sides);
}
