// From a feasible relaxation with every 0-1 variable fixed to a candidate.
#include "theories/arithmetic/state.h"

#include "core/order.h"

enum { LEAP_BITS_LIMIT = 1 << 16 }; // only a foreign theory can hide a ray for so long

// Branching in the engine and the lattice search take turns: an attempt that fails leaves branching
// as much work as it took itself.
static SystemStatus attempt_lattice(Arithmetic *arithmetic, const Num *least) {
    Engine *engine = arithmetic->engine;
    double start = clock_seconds();
    int64_t before = engine->work;
    SystemStatus status = arithmetic_search_lattice(arithmetic, true);
    if (status == SYSTEM_SOLVED && least)
        arithmetic_improve(arithmetic, least);
    if (status == SYSTEM_OPEN)
        arithmetic->lattice_due = 2 * engine->work - before;
    if (engine_level(engine) == 0)
        arithmetic->root_retry_due = status == SYSTEM_OPEN ? arithmetic->lattice_due : INT64_MAX;
    tally_record(arithmetic->tallies.lattice, start, status != SYSTEM_OPEN);
    return status;
}

// The engine decides the literals of earlier branches like any others, so later attempts see only
// corners of the problem. The phases follow a point that is found here.
void arithmetic_retry_at_root(Arithmetic *arithmetic) {
    if (engine_level(arithmetic->engine) == 0 &&
        arithmetic->engine->work >= arithmetic->root_retry_due)
        attempt_lattice(arithmetic, NULL);
}

static bool patch(Arithmetic *arithmetic) {
    int mark = arithmetic->simplex->changes.size;
    arithmetic_hold_objective(arithmetic);
    arithmetic_patch(arithmetic);
    simplex_undo(arithmetic->simplex, mark);
    return arithmetic_is_whole(arithmetic);
}

// Gives ARITHMETIC_CANDIDATE if the simplex ends at an integer point. `least` is the relaxation's
// optimum, or NULL if it has none.
static ArithmeticVerdict make_whole(Arithmetic *arithmetic, const Num *least) {
    const Options *options = arithmetic->options;
    if (arithmetic_is_whole(arithmetic) || (options->patching && patch(arithmetic)))
        return ARITHMETIC_CANDIDATE;
    if (options->gcd_test && arithmetic_gcd_test(arithmetic))
        return ARITHMETIC_PROGRESS;
    // A branch may cut the ray off each time, so a ray gets the lattice search in any case.
    bool lattice = options->lattice || arithmetic->on_ray;
    bool due = lattice && arithmetic->engine->work >= arithmetic->lattice_due;
    if (!due && arithmetic_branch(arithmetic))
        return ARITHMETIC_PROGRESS;
    if (!lattice)
        return ARITHMETIC_UNKNOWN;
    return attempt_lattice(arithmetic, least) == SYSTEM_SOLVED ? ARITHMETIC_CANDIDATE
                                                               : ARITHMETIC_PROGRESS;
}

// Whether the equality is false, yet holds at the current point.
static bool violates(Arithmetic *arithmetic, const EqualityAtom *atom) {
    if (atom->subject == NO_VAR || arithmetic->engine->truth[atom->literal] >= 0)
        return false;
    int column = column_of(arithmetic, atom->subject);
    if (column == NO_COLUMN)
        column = column_of_sign(arithmetic, atom->subject);
    return column != NO_COLUMN &&
           simplex_compare(arithmetic->simplex, column, NUM((int64_t)atom->offset), 0) == 0;
}

// The paper's three-way branch, for the false equalities that the point makes true.
static bool split_equalities(Arithmetic *arithmetic) {
    Engine *engine = arithmetic->engine;
    bool split = false;
    VEC_EACH (atom, engine->equalities) {
        if (!violates(arithmetic, atom))
            continue;
        View view = view_of(atom->subject);
        Lit above = engine_bound_lit(engine, view, atom->offset + 1);
        Lit below = lit_not(engine_bound_lit(engine, view, atom->offset));
        engine_add_clause(engine, (Lit[]){atom->literal, above, below}, 3, FROM_MODEL);
        arithmetic->tallies.splitting->calls++;
        split = true;
    }
    return split;
}

static ArithmeticVerdict find_point(Arithmetic *arithmetic) {
    Num least = {0};
    ArithmeticVerdict verdict = ARITHMETIC_PROGRESS;
    if (arithmetic->objective == NO_COLUMN ||
        arithmetic_minimize(arithmetic, &least) == SIMPLEX_FEASIBLE)
        verdict = make_whole(
            arithmetic, arithmetic->objective == NO_COLUMN || arithmetic->on_ray ? NULL : &least);
    exact_free(&least);
    if (verdict == ARITHMETIC_CANDIDATE && arithmetic->simplex->has_reals &&
        arithmetic_polish(arithmetic) != SIMPLEX_FEASIBLE)
        return ARITHMETIC_PROGRESS;
    if (verdict == ARITHMETIC_CANDIDATE && arithmetic->options->spreading) {
        arithmetic_hold_objective(arithmetic);
        arithmetic->objective_row_at = -1;
        arithmetic_spread(arithmetic);
        arithmetic_scatter(arithmetic);
    }
    return verdict;
}

ArithmeticVerdict arithmetic_complete(Arithmetic *arithmetic) {
    if (arithmetic_check(arithmetic) != SIMPLEX_FEASIBLE)
        return ARITHMETIC_PROGRESS;
    int mark = arithmetic->simplex->changes.size;
    ArithmeticVerdict verdict = find_point(arithmetic);
    simplex_undo(arithmetic->simplex, mark);
    if (arithmetic->on_ray && exact_bits(&arithmetic->leap) > LEAP_BITS_LIMIT)
        return ARITHMETIC_UNKNOWN;
    if (verdict != ARITHMETIC_CANDIDATE)
        return verdict;
    if (split_equalities(arithmetic))
        return ARITHMETIC_PROGRESS;
    arithmetic_propose(arithmetic);
    return ARITHMETIC_CANDIDATE;
}
