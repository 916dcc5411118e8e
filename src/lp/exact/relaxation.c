#include "lp/exact/relaxation.h"

enum {
    BRANCH_REASON = 1 << 30, // plus the depth: the reason of a branch's bound
    DEPTH_PER_UNKNOWN = 6,
    DEPTH_LIMIT = 4000,
};

Relaxation relaxation_create(System *system, bool bounds) {
    Simplex *simplex = simplex_create(system->effort);
    Relaxation relaxation = {system, simplex, NEW_ARRAY(int, system->rows.size), {0}, NO_REASON};
    VEC_RESERVE(simplex->columns, system->dimension + system->rows.size - system->value_count);
    for (Var var = 0; var < system->dimension; var++)
        simplex_add_unknown(simplex);
    for (int index = system->value_count; index < system->rows.size; index++) {
        const Constraint *row = &system->rows.at[index];
        int column =
            row->form.size == 1 ? row->form.at[0].var : simplex_add_sum(simplex, &row->form);
        relaxation.columns[index] = column;
        for (Side side = LOWER; bounds && side <= UPPER; side++)
            if (row->bounds[side].finite)
                simplex_bound(simplex, column, side, &row->bounds[side].value,
                              row->bounds[side].reason);
    }
    simplex_commit(simplex, 0);
    VEC_RESIZE(relaxation.blamed, 2 * simplex->columns.size);
    return relaxation;
}

void relaxation_free(Relaxation *relaxation) {
    simplex_destroy(relaxation->simplex);
    free(relaxation->columns);
    VEC_FREE(relaxation->blamed);
}

static const Bound *bound_behind(const Simplex *simplex, const WideTerm *term) {
    return &simplex_column(simplex, term->var)->bounds[side_through(UPPER, &term->coef)];
}

void relaxation_blame(Relaxation *relaxation) {
    VEC_EACH (term, relaxation->simplex->conflict) {
        int reason = bound_behind(relaxation->simplex, term)->reason;
        uint8_t *blamed = &relaxation->blamed.at[2 * term->var + (num_sign(&term->coef) > 0)];
        if (reason == NO_REASON || reason >= BRANCH_REASON || *blamed)
            continue;
        *blamed = true;
        relaxation->refutation =
            reasons_unite(relaxation->system->unions, relaxation->refutation, reason);
    }
}

void relaxation_round(Relaxation *relaxation, NumVec *values) {
    const System *system = relaxation->system;
    NumVec point = {NEW_ARRAY(Num, system->dimension), system->dimension, system->dimension};
    for (Var var = 0; var < system->dimension; var++) {
        const Expression *value = &simplex_column(relaxation->simplex, var)->row;
        exact_round(&point.at[var], &value->numerator, &value->denominator);
    }
    nums_free(values);
    VEC_RESIZE(*values, system->value_count);
    for (int index = 0; index < system->value_count; index++) {
        exact_set(&values->at[index], &system->rows.at[index].constant);
        VEC_EACH (term, system->rows.at[index].form)
            exact_add_product(&values->at[index], &term->coef, &point.at[term->var]);
    }
    nums_free(&point);
}

// Rounding moves a sum by at most half its coefficients, and a half left over is rounded away.
static bool leave_room_to_round(Simplex *simplex, int index, const bool *held) {
    const Column *sum = simplex_column(simplex, index);
    Num margin = {0}, bound = {0};
    VEC_EACH (term, sum->definition)
        if (!held || !held[term->var])
            exact_add_product(&margin, &term->coef, NUM(num_sign(&term->coef)));
    num_floor_divide(&margin, &margin, NUM(2));
    bool consistent = true;
    for (Side side = LOWER; consistent && side <= UPPER; side++) {
        if (!sum->bounds[side].finite)
            continue;
        exact_set(&bound, &sum->bounds[side].value);
        exact_add_product(&bound, &margin, NUM(-side_sign(side)));
        consistent = simplex_bound(simplex, index, side, &bound, NO_REASON);
    }
    exact_free(&margin);
    exact_free(&bound);
    return consistent;
}

static void hold(Simplex *simplex, Var var) {
    const Expression *row = &simplex_column(simplex, var)->row;
    Num value = exact_copy(&row->numerator);
    exact_divide(&value, &row->denominator);
    simplex_bound(simplex, var, LOWER, &value, NO_REASON);
    simplex_bound(simplex, var, UPPER, &value, NO_REASON);
    exact_free(&value);
}

bool relaxation_find_cube(Relaxation *relaxation, const bool *held, NumVec *values) {
    Simplex *simplex = relaxation->simplex;
    int mark = simplex->changes.size, dimension = relaxation->system->dimension;
    for (Var var = 0; held && var < dimension; var++)
        if (held[var])
            hold(simplex, var);
    bool found = true;
    for (int index = dimension; found && index < simplex->columns.size; index++)
        found = leave_room_to_round(simplex, index, held);
    found = found && simplex_check(simplex) == SIMPLEX_FEASIBLE;
    if (found)
        relaxation_round(relaxation, values);
    simplex_undo(simplex, mark);
    return found;
}

typedef struct {
    Relaxation *relaxation;
    const bool *bounded;
    bool *needed; // by depth: a conflict below rests on that branch
    int depth_limit;
    int64_t work_limit;
    NumVec *values;
} Tree;

// The last bounded unknown that is a fraction; else NO_VAR, and whether the others are integers.
static Var last_fraction(const Tree *tree, bool *whole) {
    *whole = true;
    for (Var var = tree->relaxation->system->dimension - 1; var >= 0; var--) {
        if (simplex_column(tree->relaxation->simplex, var)->whole)
            continue;
        if (tree->bounded[var])
            return var;
        *whole = false;
    }
    return NO_VAR;
}

static SystemStatus close_leaf(Tree *tree) {
    const Simplex *simplex = tree->relaxation->simplex;
    relaxation_blame(tree->relaxation);
    VEC_EACH (term, simplex->conflict)
        if (bound_behind(simplex, term)->reason >= BRANCH_REASON)
            tree->needed[bound_behind(simplex, term)->reason - BRANCH_REASON] = true;
    return SYSTEM_REFUTED;
}

// The depth is limited. NOLINTNEXTLINE(misc-no-recursion)
static SystemStatus explore(Tree *tree, int depth) {
    Simplex *simplex = tree->relaxation->simplex;
    SimplexStatus relaxed = simplex_check(simplex);
    if (relaxed != SIMPLEX_FEASIBLE)
        return relaxed == SIMPLEX_INFEASIBLE ? close_leaf(tree) : SYSTEM_OPEN;
    bool whole;
    Var var = last_fraction(tree, &whole);
    if (var == NO_VAR && whole)
        relaxation_round(tree->relaxation, tree->values);
    if (var == NO_VAR)
        return whole || relaxation_find_cube(tree->relaxation, tree->bounded, tree->values)
                   ? SYSTEM_SOLVED
                   : SYSTEM_OPEN;
    if (depth == tree->depth_limit || *simplex->effort.work > tree->work_limit)
        return SYSTEM_OPEN;
    const Expression *value = &simplex_column(simplex, var)->row;
    Num bound = {0};
    exact_round(&bound, &value->numerator, &value->denominator);
    Side side = exact_compare_ratios(&bound, NUM(1), &value->numerator, &value->denominator) < 0
                    ? UPPER
                    : LOWER;
    SystemStatus status = SYSTEM_REFUTED;
    tree->needed[depth] = true;
    for (int child = 0; child < 2 && status == SYSTEM_REFUTED && tree->needed[depth]; child++) {
        int mark = simplex->changes.size;
        tree->needed[depth] = false;
        simplex_bound(simplex, var, side, &bound, BRANCH_REASON + depth);
        status = explore(tree, depth + 1);
        simplex_undo(simplex, mark);
        num_add(&bound, &bound, NUM(side_sign(side)));
        side = side_opposite(side);
    }
    exact_free(&bound);
    return status;
}

SystemStatus relaxation_branch(Relaxation *relaxation, const bool *bounded, int64_t work_limit,
                               NumVec *values) {
    int depth_limit = MIN(DEPTH_PER_UNKNOWN * (relaxation->system->dimension + 2), DEPTH_LIMIT);
    Tree tree = {relaxation,  bounded,    NEW_ARRAY(bool, depth_limit),
                 depth_limit, work_limit, values};
    SystemStatus status = explore(&tree, 0);
    free(tree.needed);
    return status;
}
