#include "smtlib/simplifying/constant_arrays.h"

#include "model/array_closure.h"
#include "smtlib/terms/logic.h"

// A term, and the group of the array that it is or that it indexes.
typedef struct {
    int group;
    Expr term;
} Member;

typedef VEC(Member) MemberVec;

// The work on one array sort. Its terms fall into groups, which only a constant array can join to
// each other. Those that pass through functions or other arrays are all in one.
typedef struct {
    Exprs *exprs;
    const Signature *signature;
    const Model *shapes; // has the sorts, and nothing else
    IntVec *facts;
    int sort;
    IntVec order;
    int *parents; // by position in `order`; one more stands for those that pass through
    MemberVec constants, indices, stores;
} Survey;

static int group_at(Survey *survey, int position) {
    while (survey->parents[position] != position)
        position = survey->parents[position] = survey->parents[survey->parents[position]];
    return position;
}

static int group_of(Survey *survey, Expr array) {
    return group_at(survey, expr_node(survey->exprs, array)->note);
}

static void join(Survey *survey, Expr array, int position) {
    survey->parents[group_of(survey, array)] = group_at(survey, position);
}

static void form_groups(Survey *survey) {
    const Exprs *exprs = survey->exprs;
    int hub = survey->order.size;
    for (int position = 0; position <= hub; position++)
        survey->parents[position] = position;
    for (int position = 0; position < hub; position++) {
        Expr e = survey->order.at[position];
        ExprKind kind = expr_kind(exprs, e);
        bool access = kind == EXPR_SELECT || kind == EXPR_STORE;
        bool call = kind == EXPR_APPLY && expr_size(exprs, e) > 0;
        for (int i = 0; i < expr_size(exprs, e); i++)
            if (expr_sort(exprs, expr_argument(exprs, e, i)) == survey->sort)
                join(survey, expr_argument(exprs, e, i),
                     call || (access && i > 0) ? hub : position);
        if (expr_sort(exprs, e) == survey->sort &&
            (kind == EXPR_SELECT || (call && !expr_is_constant_array(exprs, e))))
            join(survey, e, hub);
    }
}

static int compare_members(const void *first, const void *second) {
    const Member *a = first, *b = second;
    return a->group != b->group ? ORDER(a->group, b->group) : ORDER(a->term, b->term);
}

static void list_members(Survey *survey) {
    const Exprs *exprs = survey->exprs;
    VEC_EACH (e, survey->order) {
        ExprKind kind = expr_kind(exprs, *e);
        if (expr_is_constant_array(exprs, *e) && expr_sort(exprs, *e) == survey->sort)
            VEC_PUSH(survey->constants, (Member){group_of(survey, *e), *e});
        if ((kind != EXPR_SELECT && kind != EXPR_STORE) ||
            expr_sort(exprs, expr_argument(exprs, *e, 0)) != survey->sort)
            continue;
        VEC_PUSH(survey->indices, (Member){group_of(survey, *e), expr_argument(exprs, *e, 1)});
        if (kind == EXPR_STORE)
            VEC_PUSH(survey->stores, (Member){group_of(survey, *e), *e});
    }
    VEC_SORT(survey->constants, compare_members);
    VEC_SORT(survey->indices, compare_members);
}

// A different term for each number below the size of a small sort.
static Expr nth_value(const Survey *survey, int sort, int number) {
    Sort shape = survey->shapes->sorts.at[sort];
    if (shape.kind != SORT_ARRAY)
        return shape.kind == SORT_BOOL ? expr_signed(FALSE_EXPR, number)
                                       : expr_number(survey->exprs, NUM(number));
    Expr array = expr_constant_array(survey->exprs, sort, nth_value(survey, shape.element, 0));
    int base = sort_size(survey->shapes, shape.element);
    for (int digit = 0; number > 0; digit++, number /= base) {
        Expr index = nth_value(survey, shape.index, digit);
        array = expr_store(survey->exprs, array, index,
                           nth_value(survey, shape.element, number % base));
    }
    return array;
}

static int element_sort(const Survey *survey) {
    return carrier_sort(survey->signature, survey->shapes->sorts.at[survey->sort].element);
}

static void require_equal(const Survey *survey, Expr a, Expr b) {
    VEC_PUSH(*survey->facts, expr_equal(survey->exprs, a, b));
}

static void read_at(const Survey *survey, Expr constant, Expr index) {
    ExprNode shape = {.kind = EXPR_SELECT, .sort = element_sort(survey), .size = 2};
    Expr read = expr_intern(survey->exprs, shape, (Expr[]){constant, index});
    require_equal(survey, read, expr_argument(survey->exprs, constant, 1));
}

static void read_everywhere(const Survey *survey, int index_sort) {
    VEC_EACH (constant, survey->constants)
        for (int i = 0; i < sort_size(survey->shapes, index_sort) && !exprs_halted(survey->exprs);
             i++)
            read_at(survey, constant->term, nth_value(survey, index_sort, i));
}

static void read_at_indices(const Survey *survey) {
    const Member *indices = survey->indices.at;
    int first = 0, count = survey->indices.size;
    VEC_EACH (constant, survey->constants) {
        while (first < count && indices[first].group < constant->group)
            first++;
        for (int i = first;
             i < count && indices[i].group == constant->group && !exprs_halted(survey->exprs); i++)
            if (i == first || indices[i].term != indices[i - 1].term)
                read_at(survey, constant->term, indices[i].term);
    }
}

static Expr default_of(const Survey *survey, Expr array) {
    ExprNode shape = {
        .kind = EXPR_APPLY, .sort = element_sort(survey), .payload = ARRAY_DEFAULT, .size = 2};
    return expr_intern(survey->exprs, shape,
                       (Expr[]){expr_number(survey->exprs, NUM(survey->sort)), array});
}

static void pass_defaults_on(const Survey *survey) {
    const Exprs *exprs = survey->exprs;
    bool *has_constant = NEW_ARRAY(bool, survey->order.size + 1);
    VEC_EACH (constant, survey->constants) {
        has_constant[constant->group] = true;
        Expr element = default_of(survey, constant->term);
        require_equal(survey, element, expr_argument(exprs, constant->term, 1));
    }
    VEC_EACH (store, survey->stores)
        if (has_constant[store->group]) {
            Expr before = default_of(survey, expr_argument(exprs, store->term, 0));
            require_equal(survey, before, default_of(survey, store->term));
        }
    free(has_constant);
}

static void constrain_sort(Survey *survey) {
    survey->parents = NEW_ARRAY(int, survey->order.size + 1);
    form_groups(survey);
    list_members(survey);
    int index_sort = survey->shapes->sorts.at[survey->sort].index;
    if (sort_is_small(survey->shapes, index_sort)) {
        read_everywhere(survey, index_sort);
    } else {
        read_at_indices(survey);
        if (survey->constants.size > 1)
            pass_defaults_on(survey);
    }
    free(survey->parents);
    VEC_FREE(survey->constants);
    VEC_FREE(survey->indices);
    VEC_FREE(survey->stores);
}

// Lists the problem's terms, and moves to the next lower sort that has a constant array.
static bool next_sort(Survey *survey, const Problem *problem) {
    Exprs *exprs = survey->exprs;
    VEC_CLEAR(survey->order);
    exprs_begin_pass(exprs);
    exprs_postorder(exprs, problem->objective, &survey->order);
    VEC_EACH (fact, problem->facts)
        exprs_postorder(exprs, *fact, &survey->order);
    int next = NO_SORT;
    VEC_EACH (e, survey->order)
        if (expr_is_constant_array(exprs, *e) && expr_sort(exprs, *e) < survey->sort)
            next = MAX(next, expr_sort(exprs, *e));
    survey->sort = next;
    return next != NO_SORT && !watch_spend(&exprs->watch, survey->order.size);
}

// A sort comes after its parts, and its facts may bring new arrays of those: so the last is first.
void constrain_constant_arrays(Exprs *exprs, const Signature *signature, Problem *problem) {
    if (!problem_has(exprs, problem, HAS_CONSTANT_ARRAY))
        return;
    Model shapes = {0};
    VEC_EACH (sort, signature->sorts)
        VEC_PUSH(shapes.sorts, sort->shape);
    Survey survey = {exprs, signature, &shapes, &problem->facts, .sort = signature->sorts.size};
    while (next_sort(&survey, problem))
        constrain_sort(&survey);
    VEC_FREE(survey.order);
    model_free(&shapes);
}
