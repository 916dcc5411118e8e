// Optimises within one assignment, so that the cutoff does not creep down by ones.
#include "theories/arithmetic/state.h"

static void objective_ceiling(Arithmetic *arithmetic, Num *result) {
    Num denominator = {0};
    simplex_value(arithmetic->simplex, arithmetic->objective, result, &denominator);
    num_ceil_divide(result, result, &denominator);
    exact_free(&denominator);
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
    if (!cutoff->finite)
        return SIMPLEX_FEASIBLE;
    Num target = {0};
    num_subtract(&target, &cutoff->value, &arithmetic->leap);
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

void arithmetic_improve(Arithmetic *arithmetic, const Num *least) {
    NumVec best = {0};
    Num low = exact_copy(least), high = {0}, target = {0};
    SystemStatus status = SYSTEM_SOLVED;
    for (;;) {
        if (status == SYSTEM_SOLVED) {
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
    simplex_move_to(arithmetic->simplex, best.at);
    nums_free(&best);
    exact_free(&low);
    exact_free(&high);
    exact_free(&target);
}
