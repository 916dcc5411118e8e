#include "search/rational/vertex.h"

#include <math.h>

// There is no rule against cycling.
enum { PIVOT_LIMIT = 200, NONE = -1 };

typedef struct {
    VertexProblem problem;
    Stand *stands;
    int *slots; // by unknown: the place in the factors of a basic column, or of a nonbasic row
    Elimination *factors;
    mpq_t *values, *prices, *rates; // by unknown
    mpq_t *given, *found;           // by slot
    mpq_t scratch, ratio, best;
} Solver;

static mpq_t *numbers_create(int count) {
    mpq_t *numbers = NEW_ARRAY(mpq_t, count);
    for (int i = 0; i < count; i++)
        mpq_init(numbers[i]);
    return numbers;
}

static void numbers_free(mpq_t *numbers, int count) {
    for (int i = 0; i < count; i++)
        mpq_clear(numbers[i]);
    free(numbers);
}

static const Unknown *unknown_at(const Solver *solver, int index) {
    return solver->problem.unknowns[index];
}

static bool is_basic(const Solver *solver, int index) {
    return solver->stands[index] == IN_BASIS;
}

static void subtract_product(Solver *solver, mpq_ptr result, mpq_srcptr a, mpq_srcptr b) {
    *solver->problem.effort.work += rational_subtract_product(result, a, b, solver->scratch);
}

static bool factor(Solver *solver) {
    const VertexProblem *problem = &solver->problem;
    int columns = 0, rows = 0;
    for (int i = 0; i < problem->count; i++) {
        bool column = i < problem->column_count;
        solver->slots[i] = column != is_basic(solver, i) ? NONE : column ? columns++ : rows++;
    }
    if (columns != rows)
        return false;
    elimination_destroy(solver->factors);
    solver->factors = elimination_create(rows, problem->effort);
    for (int i = problem->column_count; i < problem->count; i++)
        VEC_EACH (term, unknown_at(solver, i)->terms)
            if (solver->slots[i] != NONE && solver->slots[term->index] != NONE)
                elimination_add(solver->factors, solver->slots[i], solver->slots[term->index],
                                term->value);
    *problem->effort.work += 20LL * problem->count;
    return elimination_run(solver->factors);
}

static void add_up(Solver *solver, const RationalVec *terms, mpq_t *values, mpq_ptr sum) {
    mpq_set_ui(sum, 0, 1);
    VEC_EACH (term, *terms)
        subtract_product(solver, sum, term->value, values[term->index]);
    mpq_neg(sum, sum);
}

// Gives the basic unknowns the values that the others imply.
static void complete(Solver *solver, mpq_t *values) {
    const VertexProblem *problem = &solver->problem;
    for (int i = problem->column_count; i < problem->count; i++) {
        if (is_basic(solver, i))
            continue;
        mpq_ptr rest = solver->given[solver->slots[i]];
        mpq_set(rest, values[i]);
        VEC_EACH (term, unknown_at(solver, i)->terms)
            if (!is_basic(solver, term->index))
                subtract_product(solver, rest, term->value, values[term->index]);
    }
    elimination_solve(solver->factors, solver->given, solver->found);
    for (int i = 0; i < problem->count; i++) {
        if (is_basic(solver, i) && i < problem->column_count)
            mpq_swap(values[i], solver->found[solver->slots[i]]);
        else if (is_basic(solver, i))
            add_up(solver, &unknown_at(solver, i)->terms, values, values[i]);
    }
}

// By how much a sum of columns rises with each nonbasic unknown.
static void price(Solver *solver, const RationalVec *sum, mpq_t *prices) {
    const VertexProblem *problem = &solver->problem;
    for (int j = 0; j < problem->column_count; j++)
        mpq_set_ui(prices[j], 0, 1);
    VEC_EACH (term, *sum)
        mpq_set(prices[term->index], term->value);
    for (int j = 0; j < problem->column_count; j++)
        if (is_basic(solver, j))
            mpq_set(solver->given[solver->slots[j]], prices[j]);
    elimination_solve_transposed(solver->factors, solver->given, solver->found);
    for (int i = problem->column_count; i < problem->count; i++) {
        if (is_basic(solver, i))
            continue;
        mpq_swap(prices[i], solver->found[solver->slots[i]]);
        VEC_EACH (term, unknown_at(solver, i)->terms)
            if (!is_basic(solver, term->index))
                subtract_product(solver, prices[term->index], term->value, prices[i]);
    }
}

static void evaluate(Solver *solver) {
    for (int i = 0; i < solver->problem.count; i++) {
        if (solver->stands[i] == AT_ZERO)
            mpq_set_ui(solver->values[i], 0, 1);
        else if (!is_basic(solver, i))
            mpq_set(solver->values[i], unknown_at(solver, i)->bounds[solver->stands[i]]);
    }
    complete(solver, solver->values);
    price(solver, solver->problem.costs, solver->prices);
}

// Whether a nonbasic unknown can move with this sign.
static bool can_move(const Solver *solver, int index, int sign) {
    const Unknown *unknown = unknown_at(solver, index);
    Side side = sign > 0 ? UPPER : LOWER;
    return sign != 0 && !is_basic(solver, index) &&
           !(unknown->finite[side] && mpq_equal(solver->values[index], unknown->bounds[side]));
}

// The unknown that lowers the objective fastest, or NONE.
static int find_entering(const Solver *solver) {
    int best = NONE;
    for (int i = 0; i < solver->problem.count; i++)
        if (can_move(solver, i, -mpq_sgn(solver->prices[i])) &&
            (best == NONE ||
             fabs(mpq_get_d(solver->prices[i])) > fabs(mpq_get_d(solver->prices[best]))))
            best = i;
    return best;
}

// The unknown that is furthest beyond a bound, or NONE.
static int find_leaving(Solver *solver, Side *violated) {
    int best = NONE;
    double most = 0;
    for (int i = 0; i < solver->problem.count; i++) {
        const Unknown *unknown = unknown_at(solver, i);
        for (Side side = LOWER; is_basic(solver, i) && side <= UPPER; side++) {
            if (!unknown->finite[side] ||
                ORDER(mpq_cmp(solver->values[i], unknown->bounds[side]), 0) != side_sign(side))
                continue;
            mpq_sub(solver->ratio, solver->values[i], unknown->bounds[side]);
            if (best == NONE || fabs(mpq_get_d(solver->ratio)) > most) {
                best = i;
                most = fabs(mpq_get_d(solver->ratio));
                *violated = side;
            }
        }
    }
    return best;
}

// The ratio test: takes `ratio` if it is the least so far. Of equals, the faster rate wins.
static void consider(Solver *solver, int index, int *best) {
    int order = *best == NONE ? -1 : mpq_cmp(solver->ratio, solver->best);
    *solver->problem.effort.work += 50;
    if (order > 0 || (order == 0 && fabs(mpq_get_d(solver->rates[index])) <=
                                        fabs(mpq_get_d(solver->rates[*best]))))
        return;
    mpq_swap(solver->best, solver->ratio);
    *best = index;
}

// A pivot of the dual simplex, in which a price of the wrong sign counts as 0. False if nothing can
// bring the unknown nearer to its bound.
static bool repair(Solver *solver, int leaving, Side side) {
    RationalVec itself = {0};
    mpq_set_ui(solver->ratio, 1, 1);
    rational_vec_push(&itself, leaving, solver->ratio);
    bool column = leaving < solver->problem.column_count;
    price(solver, column ? &itself : &unknown_at(solver, leaving)->terms, solver->rates);
    rational_vec_free(&itself);
    int entering = NONE;
    for (int i = 0; i < solver->problem.count; i++) {
        int sign = -side_sign(side) * mpq_sgn(solver->rates[i]);
        if (!can_move(solver, i, sign))
            continue;
        mpq_set_ui(solver->ratio, 0, 1);
        if (mpq_sgn(solver->prices[i]) == sign)
            mpq_div(solver->ratio, solver->prices[i], solver->rates[i]);
        mpq_abs(solver->ratio, solver->ratio);
        consider(solver, i, &entering);
    }
    if (entering == NONE)
        return false;
    solver->stands[entering] = IN_BASIS;
    solver->stands[leaving] = (Stand)side;
    return true;
}

static Side side_ahead(const Solver *solver, int index) {
    return mpq_sgn(solver->rates[index]) > 0 ? UPPER : LOWER;
}

// A pivot of the primal simplex. False if nothing stops the unknown.
static bool improve(Solver *solver, int entering) {
    for (int i = 0; i < solver->problem.count; i++)
        mpq_set_si(solver->rates[i], i == entering ? -mpq_sgn(solver->prices[i]) : 0, 1);
    complete(solver, solver->rates);
    int leaving = NONE;
    for (int i = 0; i < solver->problem.count; i++) {
        const Unknown *unknown = unknown_at(solver, i);
        if (mpq_sgn(solver->rates[i]) == 0 || !unknown->finite[side_ahead(solver, i)])
            continue;
        mpq_sub(solver->ratio, unknown->bounds[side_ahead(solver, i)], solver->values[i]);
        mpq_div(solver->ratio, solver->ratio, solver->rates[i]);
        consider(solver, i, &leaving);
    }
    if (leaving == NONE)
        return false;
    solver->stands[entering] = IN_BASIS;
    solver->stands[leaving] = (Stand)side_ahead(solver, leaving);
    return true;
}

static bool is_cut_off(Solver *solver) {
    if (!solver->problem.cutoff)
        return false;
    add_up(solver, solver->problem.costs, solver->values, solver->ratio);
    int order = mpq_cmp(solver->ratio, solver->problem.cutoff);
    return order > 0 || (order == 0 && solver->problem.strict);
}

static VertexStatus run(Solver *solver) {
    for (int pivots = 0; pivots <= PIVOT_LIMIT; pivots++) {
        if (effort_is_spent(solver->problem.effort) || !factor(solver))
            break;
        evaluate(solver);
        Side side = LOWER;
        int entering = find_entering(solver), leaving = find_leaving(solver, &side);
        if (entering == NONE && is_cut_off(solver))
            return VERTEX_REFUTED;
        if (entering == NONE && leaving == NONE)
            return VERTEX_OPTIMAL;
        if (leaving != NONE && !repair(solver, leaving, side))
            return VERTEX_REFUTED;
        if (leaving == NONE && !improve(solver, entering))
            break;
    }
    return VERTEX_UNKNOWN;
}

static bool has_crossed_bounds(const VertexProblem *problem) {
    for (int i = 0; i < problem->count; i++) {
        const Unknown *unknown = problem->unknowns[i];
        if (unknown->finite[LOWER] && unknown->finite[UPPER] &&
            mpq_cmp(unknown->bounds[LOWER], unknown->bounds[UPPER]) > 0)
            return true;
    }
    return false;
}

VertexStatus vertex_solve(const VertexProblem *problem, Stand *stands, RationalVec *point) {
    if (has_crossed_bounds(problem))
        return VERTEX_REFUTED;
    Solver solver = {.problem = *problem, .slots = NEW_ARRAY(int, problem->count)};
    solver.stands = stands;
    mpq_t **arrays[] = {&solver.values, &solver.prices, &solver.rates, &solver.given,
                        &solver.found};
    for (int i = 0; i < COUNT_OF(arrays); i++)
        *arrays[i] = numbers_create(problem->count);
    mpq_inits(solver.scratch, solver.ratio, solver.best, NULL);
    *problem->effort.work += 30LL * problem->count;
    VertexStatus status = run(&solver);
    for (int j = 0; status == VERTEX_OPTIMAL && j < problem->column_count; j++)
        if (mpq_sgn(solver.values[j]) != 0)
            rational_vec_push(point, j, solver.values[j]);
    for (int i = 0; i < COUNT_OF(arrays); i++)
        numbers_free(*arrays[i], problem->count);
    mpq_clears(solver.scratch, solver.ratio, solver.best, NULL);
    elimination_destroy(solver.factors);
    free(solver.slots);
    return status;
}
