#include "lp/exact/system.h"

static int union_index(int reason) {
    return -2 - reason;
}

int reasons_unite(Unions *unions, int first, int second) {
    if (first == NO_REASON || first == second)
        return second;
    if (second == NO_REASON)
        return first;
    VEC_PUSH(*unions, (Union){first, second});
    return union_index(unions->size - 1);
}

void reasons_list(const Unions *unions, int reason, IntVec *list) {
    bool *seen = NEW_ARRAY(bool, unions->size);
    IntVec stack = {0};
    VEC_PUSH(stack, reason);
    while (stack.size > 0) {
        int next = VEC_POP(stack), index = union_index(next);
        if (next >= 0) {
            VEC_PUSH(*list, next);
        } else if (next != NO_REASON && !seen[index]) {
            seen[index] = true;
            VEC_PUSH(stack, unions->at[index].first);
            VEC_PUSH(stack, unions->at[index].second);
        }
    }
    VEC_FREE(stack);
    free(seen);
}

System *system_create(int dimension, Unions *unions, Effort effort) {
    System *system = NEW(System);
    *system = (System){
        .dimension = dimension, .refutation = NO_REASON, .unions = unions, .effort = effort};
    return system;
}

Form *system_add_value(System *system) {
    system->value_count++;
    return &system_add(system, &(Form){0})->form;
}

void system_follow_unknowns(System *system) {
    for (Var var = 0; var < system->dimension; var++)
        form_append(system_add_value(system), var, NUM(1));
}

System *system_copy(const System *system) {
    System *copy = system_create(system->dimension, system->unions, system->effort);
    copy->value_count = system->value_count;

    VEC_EACH (row, system->rows) {
        Constraint *twin = system_add(copy, &row->form);
        exact_set(&twin->constant, &row->constant);
        twin->reason = row->reason;
        for (Side side = LOWER; side <= UPPER; side++)
            if (row->bounds[side].finite)
                constraint_bound(twin, side, &row->bounds[side].value, row->bounds[side].reason);
    }
    return copy;
}

void constraint_free(Constraint *row) {
    form_free(&row->form);
    exact_free(&row->constant);
    exact_free(&row->bounds[LOWER].value);
    exact_free(&row->bounds[UPPER].value);
    *row = (Constraint){.reason = NO_REASON};
}

void system_destroy(System *system) {
    VEC_EACH (row, system->rows)
        constraint_free(row);
    VEC_FREE(system->rows);
    VEC_FREE(system->waiting);
    merger_free(&system->merger);
    free(system);
}

Constraint *system_add(System *system, const Form *form) {
    VEC_PUSH(system->rows, (Constraint){.reason = NO_REASON});
    form_set(&VEC_LAST(system->rows).form, form);
    *system->effort.work += 8 + form->size;
    return &VEC_LAST(system->rows);
}

void constraint_bound(Constraint *row, Side side, const Num *value, int reason) {
    Bound *bound = &row->bounds[side];
    if (bound->finite && exact_compare(value, &bound->value) != -side_sign(side))
        return;
    exact_set(&bound->value, value);
    bound->reason = reason;
    bound->finite = true;
}
