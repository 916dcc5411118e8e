// Optimises within one assignment, so that the cutoff does not creep down by ones.
#include "theories/arithmetic/state.h"

#include "base/ratio.h"

// Bisection goes by whole units of the objective's column. Where integers bear on a real objective,
// those units are made finer by so many bits.
enum { FINER_BITS = 20 };

static int finer_bits(const Arithmetic *arithmetic) {
    return arithmetic->integers.size > 0 ? FINER_BITS : 0;
}

void arithmetic_take_objective(Arithmetic *arithmetic, Form *costs) {
    bool real = form_has_real(arithmetic, costs);
    if (real)
        families_rescale(arithmetic, costs);
    form_fold_gcd(costs, &arithmetic->objective_scale);
    form_divide(costs, &arithmetic->objective_scale);
    if (real)
        form_scale(costs, NUM((int64_t)1 << finer_bits(arithmetic)));
    arithmetic->objective = simplex_add_sum(arithmetic->simplex, costs);
    form_free(costs);
}

// Bounds are integers, so each cutoff needs its own multiple of the objective. The last one's
// column serves again, unless the tableau holds it.
static void bound_multiple(Arithmetic *arithmetic, const Form *multiple, const Num *bound) {
    Simplex *simplex = arithmetic->simplex;
    RealCutoff *cutoff = &arithmetic->cutoff;
    if (cutoff->column != NO_COLUMN)
        simplex_release(simplex, cutoff->column);
    if (cutoff->column != NO_COLUMN && simplex_column(simplex, cutoff->column)->basic)
        simplex_redefine(simplex, cutoff->column, multiple);
    else
        cutoff->column = simplex_add_sum(simplex, multiple);
    int mark = simplex->changes.size;
    simplex_tighten(simplex, cutoff->column, UPPER, bound, cutoff->strict, NO_REASON);
    simplex_commit(simplex, mark);
}

void arithmetic_take_real_cutoff(Arithmetic *arithmetic) {
    const Engine *engine = arithmetic->engine;
    RealCutoff *cutoff = &arithmetic->cutoff;
    if (cutoff->column != NO_COLUMN && cutoff->strict == engine->cutoff_strict &&
        num_equals(&cutoff->numerator, &engine->exact_cutoff) &&
        num_equals(&cutoff->denominator, &engine->cutoff_denominator))
        return;
    exact_set(&cutoff->numerator, &engine->exact_cutoff);
    exact_set(&cutoff->denominator, &engine->cutoff_denominator);
    cutoff->strict = engine->cutoff_strict;
    Form multiple = {0};
    Num bound = {0}, per = {0}, fineness = {0};
    form_set(&multiple, &simplex_column(arithmetic->simplex, arithmetic->objective)->definition);
    form_fold_gcd(&multiple, &fineness);
    form_divide(&multiple, &fineness);
    exact_multiply(&bound, &cutoff->numerator, &arithmetic->real_scale);
    exact_multiply(&per, ratio_denominator(&cutoff->denominator), &arithmetic->objective_scale);
    ratio_reduce(&bound, &per);
    form_scale(&multiple, &per);
    bound_multiple(arithmetic, &multiple, &bound);
    exact_multiply(&bound, &bound, &fineness);
    num_floor_divide(&cutoff->floor, &bound, &per);
    form_free(&multiple);
    exact_free(&bound);
    exact_free(&per);
    exact_free(&fineness);
}

static void objective_ceiling(Arithmetic *arithmetic, Num *result) {
    simplex_ceiling(arithmetic->simplex, arithmetic->objective, result);
}

bool arithmetic_keeps_objective(Arithmetic *arithmetic, int column) {
    Simplex *simplex = arithmetic->simplex;
    if (!objective_is_real(arithmetic) || arithmetic->on_ray)
        return true;
    if (arithmetic->objective_row_at != simplex->pivots)
        form_set(&arithmetic->objective_row,
                 &simplex_express(simplex, arithmetic->objective)->form);
    arithmetic->objective_row_at = simplex->pivots;
    return !form_find(&arithmetic->objective_row, column);
}

SimplexStatus arithmetic_polish(Arithmetic *arithmetic) {
    Simplex *simplex = arithmetic->simplex;
    if (!simplex_is_feasible(simplex) || !arithmetic_is_whole(arithmetic))
        return SIMPLEX_STOPPED;
    if (!objective_is_real(arithmetic) || arithmetic->on_ray || arithmetic->integers.size == 0)
        return SIMPLEX_FEASIBLE;
    int mark = simplex->changes.size;
    NumVec point = {0};
    arithmetic_round_point(arithmetic, &point);
    arithmetic_pin(arithmetic, &point);
    SimplexStatus status = simplex_optimize(simplex, arithmetic->objective, LOWER);
    simplex_undo(simplex, mark);
    nums_free(&point);
    return status;
}

void arithmetic_hold_objective(Arithmetic *arithmetic) {
    if (arithmetic->objective == NO_COLUMN || arithmetic->on_ray)
        return;
    Num value = {0};
    objective_ceiling(arithmetic, &value);
    simplex_bound(arithmetic->simplex, arithmetic->objective, UPPER, &value, NO_REASON);
    exact_free(&value);
}

// The relaxation has a ray, and so has every part of it. If such a part has an integer point, it
// has one below any target. So a conflict that rests on the target holds without it.
static SimplexStatus leap(Arithmetic *arithmetic) {
    Simplex *simplex = arithmetic->simplex;
    const Bound *cutoff = &simplex_column(simplex, arithmetic->objective)->bounds[UPPER];
    if (!cutoff->finite && arithmetic->cutoff.column == NO_COLUMN)
        return SIMPLEX_FEASIBLE;
    Num target = {0};
    num_subtract(&target, cutoff->finite ? &cutoff->value : &arithmetic->cutoff.floor,
                 &arithmetic->leap);
    simplex_bound(simplex, arithmetic->objective, UPPER, &target, NO_REASON);
    exact_free(&target);
    return simplex_check(simplex);
}

SimplexStatus arithmetic_minimize(Arithmetic *arithmetic, Num *least) {
    SimplexStatus status = simplex_optimize(arithmetic->simplex, arithmetic->objective, LOWER);
    arithmetic->on_ray = status == SIMPLEX_UNBOUNDED;
    objective_ceiling(arithmetic, least);
    return arithmetic->on_ray ? leap(arithmetic) : status;
}

static SystemStatus reach_target(Arithmetic *arithmetic, const Num *target) {
    Simplex *simplex = arithmetic->simplex;
    int mark = simplex->changes.size;
    simplex_bound(simplex, arithmetic->objective, UPPER, target, NO_REASON);
    SystemStatus status = simplex_check(simplex) == SIMPLEX_FEASIBLE
                              ? arithmetic_search_lattice(arithmetic, false)
                              : SYSTEM_OPEN;
    simplex_undo(simplex, mark);
    return status;
}

// Bisects; but the optimum is mostly near the relaxation's, so a wide gap is halved in bits first.
static void choose_target(const Num *low, const Num *high, int reached_bits, Num *target) {
    num_subtract(target, high, low);
    int bits = exact_bits(target);
    if (bits > reached_bits + 2) {
        exact_set(target, NUM(1));
        exact_shift(target, (reached_bits + bits) / 2 - 1);
    } else {
        num_floor_divide(target, target, NUM(2));
    }
    num_add(target, target, low);
}

// Where there are reals, an interruption may leave it short of that.
static void return_to(Arithmetic *arithmetic, const NumVec *point) {
    Simplex *simplex = arithmetic->simplex;
    if (!simplex->has_reals) {
        simplex_move_to(simplex, point->at);
        return;
    }
    int mark = simplex->changes.size;
    arithmetic_pin(arithmetic, point);
    simplex_check(simplex);
    simplex_undo(simplex, mark);
}

void arithmetic_improve(Arithmetic *arithmetic, const Num *least) {
    NumVec best = {0};
    Num low = exact_copy(least), high = {0}, target = {0};
    SystemStatus status = SYSTEM_SOLVED;
    for (;;) {
        if (status == SYSTEM_SOLVED) {
            if (objective_is_real(arithmetic) && arithmetic_polish(arithmetic) != SIMPLEX_FEASIBLE)
                status = SYSTEM_OPEN;
            arithmetic_round_point(arithmetic, &best);
            objective_ceiling(arithmetic, &high);
        } else if (status == SYSTEM_REFUTED) {
            num_add(&low, &target, NUM(1));
        }
        if (status == SYSTEM_OPEN || exact_compare(&low, &high) >= 0)
            break;
        num_subtract(&target, &low, least);
        // Where integer points are sparse, the best may be at hand long before the gap is closed.
        if (status == SYSTEM_REFUTED)
            num_subtract(&target, &high, NUM(1));
        else
            choose_target(&low, &high, exact_bits(&target), &target);
        status = reach_target(arithmetic, &target);
    }
    if (!effort_is_spent(arithmetic->simplex->effort) || !arithmetic->simplex->has_reals)
        return_to(arithmetic, &best);
    nums_free(&best);
    exact_free(&low);
    exact_free(&high);
    exact_free(&target);
}
