// The decision procedure for a System, after Lenstra. Cheap tries come first. Then the unknowns are
// fitted to the polyhedron, and branch and bound works on the bounded ones. If that takes too long,
// the polyhedron is cut into slices across its thinnest direction, and each is solved afresh in one
// dimension less. There are finitely many slices, so it ends on unbounded polyhedra too.
#include "lp/exact/shape.h"

// Branching gets this many times the work that its preparation took.
enum { PLAIN_BRANCHING_SHARE = 2, FITTED_BRANCHING_SHARE = 30 };

// Solving equalities can leave a basis of long and nearly parallel vectors.
static SystemStatus straighten(System *system) {
    if (!system->skewed || !system_can_reduce(system))
        return SYSTEM_OPEN;
    int *weights = NEW_ARRAY(int, system->rows.size);
    for (int index = system->value_count; index < system->rows.size; index++)
        weights[index] = -1;
    system_reduce(system, weights);
    free(weights);
    return system_eliminate(system);
}

// The cube test, and then branching until the work since `start` has grown by this factor.
static SystemStatus search(Relaxation *relaxation, const bool *bounded, int64_t start, int share,
                           NumVec *values) {
    const int64_t *work = relaxation->system->effort.work;
    if (relaxation_find_cube(relaxation, NULL, values))
        return SYSTEM_SOLVED;
    return relaxation_branch(relaxation, bounded, *work + share * (*work - start), values);
}

// Slicing lowers the dimension. NOLINTBEGIN(misc-no-recursion)
static SystemStatus solve_slice(Relaxation *relaxation, Var var, const Num *value, NumVec *values) {
    System *slice = system_copy(relaxation->system);
    Constraint *equality = system_add(slice, &(Form){0});
    form_append(&equality->form, var, NUM(1));
    constraint_bound(equality, LOWER, value, NO_REASON);
    constraint_bound(equality, UPPER, value, NO_REASON);
    SystemStatus status = system_solve(slice, values);
    relaxation->refutation =
        reasons_unite(slice->unions, relaxation->refutation, slice->refutation);
    system_destroy(slice);
    return status;
}

// Whether the relaxation ends before `var` gets to this value, going towards `side`.
static bool ends_before(Relaxation *relaxation, Var var, Side side, const Num *value) {
    Simplex *simplex = relaxation->simplex;
    int mark = simplex->changes.size;
    bool ends = !simplex_bound(simplex, var, side_opposite(side), value, NO_REASON) ||
                simplex_check(simplex) == SIMPLEX_INFEASIBLE;
    if (ends)
        relaxation_blame(relaxation);
    simplex_undo(simplex, mark);
    return ends;
}

static void find_middle(Simplex *simplex, Var var, Num *middle) {
    Num end = {0};
    for (Side side = LOWER; side <= UPPER; side++) {
        simplex_optimize(simplex, var, side);
        const Expression *value = &simplex_column(simplex, var)->row;
        exact_round(&end, &value->numerator, &value->denominator);
        num_add(middle, middle, &end);
    }
    num_floor_divide(middle, middle, NUM(2));
    exact_free(&end);
}

// Tries each value of a bounded unknown, from the middle outwards.
static SystemStatus solve_slices(Relaxation *relaxation, Var var, NumVec *values) {
    Num next[2] = {{0}, {0}};
    find_middle(relaxation->simplex, var, &next[LOWER]);
    num_add(&next[UPPER], &next[LOWER], NUM(1));
    bool ended[2] = {false, false};
    SystemStatus status = SYSTEM_REFUTED;
    for (Side side = LOWER; status == SYSTEM_REFUTED && !(ended[LOWER] && ended[UPPER]);
         side = side_opposite(side)) {
        ended[side] = ended[side] || ends_before(relaxation, var, side, &next[side]);
        if (!ended[side])
            status = solve_slice(relaxation, var, &next[side], values);
        num_add(&next[side], &next[side], NUM(side_sign(side)));
    }
    exact_free(&next[LOWER]);
    exact_free(&next[UPPER]);
    return status;
}

static SystemStatus solve_fitted(System *system, const bool *bounded, int64_t start,
                                 NumVec *values) {
    // A change of variables keeps forms primitive and distinct, so this only tidies up.
    system_eliminate(system);
    if (effort_is_spent(system->effort))
        return SYSTEM_OPEN;
    Relaxation relaxation = relaxation_create(system, true);
    SystemStatus status = search(&relaxation, bounded, start, FITTED_BRANCHING_SHARE, values);
    Var thinnest = system->dimension - 1;
    while (thinnest >= 0 && !bounded[thinnest])
        thinnest--;
    if (status == SYSTEM_OPEN && thinnest >= 0 && !effort_is_spent(system->effort))
        status = solve_slices(&relaxation, thinnest, values);
    system->refutation = relaxation.refutation;
    relaxation_free(&relaxation);
    return status;
}

SystemStatus system_solve(System *system, NumVec *values) {
    int64_t start = *system->effort.work;
    if (system_eliminate(system) == SYSTEM_REFUTED || straighten(system) == SYSTEM_REFUTED)
        return SYSTEM_REFUTED;
    if (effort_is_spent(system->effort))
        return SYSTEM_OPEN;
    Relaxation relaxation = relaxation_create(system, true);
    bool *bounded = NEW_ARRAY(bool, system->dimension);
    memset(bounded, true, (size_t)system->dimension * sizeof *bounded);
    SystemStatus status = search(&relaxation, bounded, start, PLAIN_BRANCHING_SHARE, values);
    system->refutation = relaxation.refutation;
    free(bounded);
    bounded = status == SYSTEM_OPEN ? system_fit_shape(system, &relaxation) : NULL;
    relaxation_free(&relaxation);
    if (bounded)
        status = solve_fitted(system, bounded, start, values);
    free(bounded);
    return status;
}
// NOLINTEND(misc-no-recursion)
