// Solutions on their way to the grid and back.
#include "model/check.h"
#include "presolve/grid/state.h"

// What is left of a real when it is rounded down to whole units.
typedef struct {
    Var leader, var;
    Num rest;
} Remainder;

typedef VEC(Remainder) RemainderVec;

static int compare_remainders(const void *a, const void *b) {
    const Remainder *first = a, *second = b;
    int order = ORDER(first->leader, second->leader);
    return order ? order : num_compare(&first->rest, &second->rest);
}

static void remainders_free(RemainderVec *remainders) {
    VEC_EACH (remainder, *remainders)
        num_free(&remainder->rest);
    VEC_FREE(*remainders);
}

static const Num *whole(Num *room, double value) {
    num_set_double(room, value);
    return room;
}

// Sets the real to its whole units, in steps.
static Remainder round_down(const Groups *groups, const Solution *from, Var var, Solution *to) {
    const Group *group = group_of(groups, var);
    const Num *scale = ratio_denominator(&from->scale);
    Remainder remainder = {.leader = groups->leader[var], .var = var};
    Num value = {0}, factor = {0};
    num_subtract(&value, &from->exact[var],
                 group->anchor == NO_VAR ? NUM(0) : &from->exact[group->anchor]);
    num_multiply(&value, &value, whole(&factor, group->units));
    num_modulo(&remainder.rest, &value, scale);
    num_floor_divide(&value, &value, scale);
    num_multiply(&value, &value, whole(&factor, group->steps));
    solution_set_exact(to, var, &value);
    num_free(&value);
    return remainder;
}

// A difference constraint sees only the whole units and the order of the remainders.
Solution *grid_enter(const Grid *grid, const Solution *solution) {
    const Groups *groups = &grid->groups;
    Solution *entered = solution_copy(solution);
    solution_drop_limit(entered);
    RemainderVec remainders = {0};
    for (Var var = 0; var < solution->size; var++)
        if (groups_place(groups, var))
            VEC_PUSH(remainders, round_down(groups, solution, var, entered));
    VEC_SORT(remainders, compare_remainders);
    for (int i = 0, rank = 0; i < remainders.size; i++) {
        const Remainder *own = &remainders.at[i];
        if (i == 0 || own[-1].leader != own->leader)
            rank = num_sign(&own->rest);
        else
            rank += !num_equals(&own[-1].rest, &own->rest);
        Num *value = &entered->exact[own->var];
        num_add(value, value, NUM(group_of(groups, own->var)->strict ? rank : 0));
        entered->values[own->var] = num_to_double(value);
    }
    remainders_free(&remainders);
    if (!model_has_reals(&grid->model))
        num_set_int(&entered->scale, 0);
    solution_evaluate(entered, &grid->model);
    return entered;
}

static void find_common_scale(const Groups *groups, const Solution *solution, Num *scale) {
    Num own = {0}, common = {0}; // both stay narrow
    num_set(scale, ratio_denominator(&solution->scale));
    for (Var var = 0; var < solution->size; var++) {
        if (groups->leader[var] != var || !groups_place(groups, var))
            continue;
        num_gcd(&common, scale, whole(&own, group_scale(group_of(groups, var))));
        num_floor_divide(&own, &own, &common);
        num_multiply(scale, scale, &own);
    }
}

static Solution *scale_back(const Groups *groups, const Solution *solution) {
    Solution *left = solution_copy(solution);
    Num factor = {0};
    find_common_scale(groups, solution, &left->scale);
    for (Var var = 0; var < solution->size; var++) {
        if (!model_is_real(groups->model, var))
            continue;
        num_floor_divide(&factor, &left->scale,
                         groups_place(groups, var)
                             ? whole(&factor, group_scale(group_of(groups, var)))
                             : ratio_denominator(&solution->scale));
        num_multiply(&left->exact[var], &left->exact[var], &factor);
        if (left->limit)
            num_multiply(&left->limit[var], &left->limit[var], &factor);
    }
    num_free(&factor);
    return left;
}

// Adding any shift below one unit to all, and rounding down to whole units, keeps every row but
// for its strictness. The objective's mean over all shifts is the solution's; this gives its least.
static int64_t best_shift(const Groups *groups, const Solution *solution, int64_t steps) {
    const Model *model = groups->model;
    RemainderVec rising = {0}; // with the shift from which on each goes up
    for (Var var = 0; var < solution->size; var++) {
        if (!model_is_real(model, var) || model->variables.at[var].cost == 0)
            continue;
        Remainder remainder = {.var = var};
        num_negate(&remainder.rest, &solution->exact[var]);
        num_modulo(&remainder.rest, &remainder.rest, NUM(steps));
        if (num_sign(&remainder.rest))
            VEC_PUSH(rising, remainder);
    }
    VEC_SORT(rising, compare_remainders);
    int64_t best = 0;
    double change = 0, least = 0;
    for (int i = 0; i < rising.size; i++) {
        const Remainder *own = &rising.at[i];
        change += model->variables.at[own->var].cost;
        if (change < least && (i + 1 == rising.size || !num_equals(&own->rest, &own[1].rest))) {
            least = change;
            best = own->rest.small;
        }
    }
    remainders_free(&rising);
    return best;
}

// Takes back the steps that the strict rows of the group with the costs have taken up.
static void add_limit(const Grid *grid, const Solution *solution, Solution *left) {
    const Groups *groups = &grid->groups;
    const Group *group = grid_costly(grid);
    int64_t steps = (int64_t)group->steps, shift = best_shift(groups, solution, steps);
    Num unit = {0}, value = {0};
    num_floor_divide(&unit, &left->scale, whole(&unit, group->units));
    for (Var var = 0; var < solution->size; var++) {
        if (group_of(groups, var) != group)
            continue;
        num_add(&value, &solution->exact[var], NUM(shift));
        num_floor_divide(&value, &value, NUM(steps));
        num_multiply(&value, &value, &unit);
        solution_set_limit(left, var, &value);
    }
    num_free(&unit);
    num_free(&value);
}

// The limit as a solution of its own; NULL if it is none.
static Solution *reach_limit(const Model *model, const Solution *solution) {
    Solution *reached = solution_copy(solution);
    SWAP(reached->exact, reached->limit);
    solution_drop_limit(reached);
    solution_evaluate(reached, model);
    if (check_solution(model, reached, &(Error){0}))
        return reached;
    solution_free(reached);
    return NULL;
}

Solution *grid_leave(const Grid *grid, const Solution *solution) {
    const Model *model = grid->groups.model;
    Solution *left = scale_back(&grid->groups, solution);
    if (grid_costly(grid) && grid_costly(grid)->strict)
        add_limit(grid, solution, left);
    solution_evaluate(left, model);
    Solution *reached = left->limit && grid_costly(grid) ? reach_limit(model, left) : NULL;
    if (!reached)
        return left;
    solution_free(left);
    return reached;
}
