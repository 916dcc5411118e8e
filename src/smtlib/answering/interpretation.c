// The evaluator shares no code with the simplification and flattening, whose results it checks.
#include "smtlib/answering/interpretation.h"

uint32_t interpretation_hash(int function, const Num *arguments, int count) {
    uint32_t hash = hash_mix(0, (uint64_t)function);
    for (int i = 0; i < count; i++)
        hash = hash_mix(hash, num_hash(&arguments[i]));
    return hash;
}

int interpretation_last_point(const Interpretation *interpretation, int function) {
    const IntVec *last = &interpretation->last_points;
    return function < last->size ? last->at[function] - 1 : NO_POINT;
}

static const Num *look_up(const Interpretation *interpretation, int function, const Num *arguments,
                          int count) {
    uint32_t hash = interpretation_hash(function, arguments, count);
    TABLE_EACH (id, &interpretation->index, hash) {
        const Point *point = &interpretation->points.at[id];
        const Num *known = &interpretation->numbers.at[point->start];
        bool same = point->function == function && point->size == count;
        for (int i = 0; i < count && same; i++)
            same = num_equals(&known[i], &arguments[i]);
        if (same)
            return &known[count];
    }
    return NULL;
}

static void add_number(Interpretation *interpretation, const Num *value, int64_t offset) {
    Num sum = {0};
    num_add(&sum, value, NUM(offset));
    VEC_PUSH(interpretation->numbers, sum);
}

// Makes a point of the last numbers added, unless there is one with those arguments.
static void add_point(Interpretation *interpretation, int function, int count) {
    int start = interpretation->numbers.size - count - 1;
    const Num *arguments = &interpretation->numbers.at[start];
    if (look_up(interpretation, function, arguments, count))
        return;
    table_insert(&interpretation->index, interpretation_hash(function, arguments, count),
                 interpretation->points.size);
    VEC_PUSH(interpretation->points,
             (Point){function, start, count, interpretation_last_point(interpretation, function)});
    interpretation->last_points.at[function] = interpretation->points.size;
}

bool interpretation_set(Interpretation *interpretation, int function, const Num *numbers,
                        int count) {
    const Num *known = look_up(interpretation, function, numbers, count);
    if (known) {
        bool differs = !num_equals(known, &numbers[count]);
        num_set(&interpretation->numbers.at[known - interpretation->numbers.at], &numbers[count]);
        return differs;
    }
    VEC_RESIZE(interpretation->last_points, MAX(interpretation->last_points.size, function + 1));
    for (int i = 0; i <= count; i++)
        add_number(interpretation, &numbers[i], 0);
    add_point(interpretation, function, count);
    return true;
}

void interpretation_forget(Interpretation *interpretation, int first) {
    while (interpretation->last_points.size > first) {
        for (int at = VEC_POP(interpretation->last_points) - 1; at != NO_POINT;) {
            Point point = interpretation->points.at[at];
            const Num *arguments = &interpretation->numbers.at[point.start];
            table_remove(&interpretation->index,
                         interpretation_hash(point.function, arguments, point.size), at);
            at = point.previous;
        }
    }
}

static void read_solution(Interpretation *interpretation, const Flat *flat) {
    const Model *model = &interpretation->model;
    const Num *values = interpretation->solution->exact;
    VEC_EACH (constant, flat->constants) {
        add_number(interpretation, &values[constant->var], 0);
        add_point(interpretation, constant->function, 0);
    }
    VEC_EACH (atom, model->atoms) {
        int function = flat->functions.at[atom->symbol];
        if (function == NO_FUNCTION)
            continue;
        for (int i = 0; i < atom->size; i++) {
            Argument argument = model->arguments.at[atom->start + i];
            add_number(interpretation, argument.var == NO_VAR ? NUM(0) : &values[argument.var],
                       argument.offset);
        }
        add_number(interpretation, atom->result == NO_VAR ? NUM(1) : &values[atom->result], 0);
        add_point(interpretation, function, atom->size);
    }
}

static int constant_array_symbol(const Flat *flat) {
    for (int symbol = 0; symbol < flat->functions.size; symbol++)
        if (flat->functions.at[symbol] == CONSTANT_ARRAY)
            return symbol;
    return -1;
}

Interpretation *interpret(Exprs *exprs, const Signature *signature, const Problem *problem,
                          Flat *flat, Solution *solution, Error *why) {
    Interpretation *interpretation = NEW(Interpretation);
    SWAP(interpretation->model, flat->model);
    interpretation->solution = solution;
    for (Var var = 0; var < solution->size; var++)
        if (model_is_real(&interpretation->model, var))
            real_encode(&solution->exact[var], &solution->exact[var], &solution->scale);
    interpretation->arrays = array_values_with_constants(&interpretation->model, solution,
                                                         constant_array_symbol(flat), why);
    if (!interpretation->arrays) {
        interpretation_free(interpretation);
        return NULL;
    }
    VEC_RESIZE(interpretation->last_points, signature->functions.size);
    read_solution(interpretation, flat);
    Evaluator evaluator = evaluator_begin(interpretation, exprs, signature);
    for (int i = problem->eliminated.size - 1; i >= 0; i--) {
        Elimination elimination = problem->eliminated.at[i];
        Num value = evaluate(&evaluator, elimination.definition);
        add_number(interpretation, &value, 0);
        add_point(interpretation, expr_node(exprs, elimination.constant)->payload, 0);
    }
    evaluator_free(&evaluator);
    return interpretation;
}

void interpretation_free(Interpretation *interpretation) {
    if (!interpretation)
        return;
    array_values_free(interpretation->arrays);
    solution_free(interpretation->solution);
    model_free(&interpretation->model);
    VEC_EACH (number, interpretation->numbers)
        num_free(number);
    VEC_FREE(interpretation->numbers);
    VEC_FREE(interpretation->points);
    VEC_FREE(interpretation->last_points);
    table_free(&interpretation->index);
    free(interpretation);
}

void interpretation_update(Interpretation *interpretation, const Signature *signature) {
    for (int i = interpretation->model.sorts.size; i < signature->sorts.size; i++)
        VEC_PUSH(interpretation->model.sorts, signature->sorts.at[i].shape);
}

const Num *interpretation_constant(Interpretation *interpretation, int function, int sort) {
    int point = interpretation_last_point(interpretation, function);
    return point == NO_POINT ? array_values_blank(interpretation->arrays, sort)
                             : &interpretation->numbers.at[interpretation->points.at[point].start];
}

Evaluator evaluator_begin(Interpretation *interpretation, Exprs *exprs,
                          const Signature *signature) {
    interpretation_update(interpretation, signature);
    exprs_begin_pass(exprs);
    return (Evaluator){.interpretation = interpretation, .exprs = exprs, .signature = signature};
}

static Num value_of(const Evaluator *evaluator, Expr e) {
    Num value = evaluator->values.at[expr_node(evaluator->exprs, e)->note];
    return expr_negated(e) ? (Num){.small = !value.small} : value;
}

static int compare_numbers(const void *a, const void *b) {
    return num_compare(a, b);
}

static bool holds(ExprKind kind, Num *arguments, int count) {
    switch (kind) {
    case EXPR_IFF:
    case EXPR_EQUAL:
    case EXPR_REAL_EQUAL:
        return num_equals(&arguments[0], &arguments[1]);
    case EXPR_AT_MOST:
        return num_compare(&arguments[0], &arguments[1]) <= 0;
    case EXPR_DISTINCT:
        qsort(arguments, (size_t)count, sizeof *arguments, compare_numbers);
        for (int i = 1; i < count; i++)
            if (num_equals(&arguments[i - 1], &arguments[i]))
                return false;
        return true;
    default: // a conjunction, or true
        for (int i = 0; i < count; i++)
            if (!arguments[i].small)
                return false;
        return true;
    }
}

static const Num *call(Evaluator *evaluator, const ExprNode *node, const Num *arguments) {
    if (node->payload == CONSTANT_ARRAY)
        return array_values_constant(evaluator->interpretation->arrays, node->sort, &arguments[1]);
    const Num *result = look_up(evaluator->interpretation, node->payload, arguments, node->size);
    if (result)
        return result;
    evaluator->undetermined |= evaluator->signature->functions.at[node->payload].foreign;
    return array_values_blank(evaluator->interpretation->arrays, node->sort);
}

typedef struct {
    Num top, bottom;
} Ratio;

static void ratio_free(Ratio *ratio) {
    num_free(&ratio->top);
    num_free(&ratio->bottom);
}

// What the value of an integer or real term stands for.
static Ratio ratio_of(const Exprs *exprs, Expr term, const Num *value) {
    Ratio ratio = {.bottom = {.small = 1}};
    if (expr_is_real(exprs, term))
        real_decode(&ratio.top, &ratio.bottom, value);
    else
        num_set(&ratio.top, value);
    return ratio;
}

// total += coef * part, over their least common denominator. It changes the part.
static void add_ratio(Ratio *total, const Num *coef, Ratio *part) {
    if (!num_equals(&total->bottom, &part->bottom)) {
        Num factor = {0};
        num_set(&factor, &total->bottom);
        ratio_reduce(&factor, &part->bottom);
        num_multiply(&part->top, &part->top, &factor);
        num_multiply(&total->top, &total->top, &part->bottom);
        num_multiply(&total->bottom, &total->bottom, &part->bottom);
        num_free(&factor);
    }
    num_add_product(&total->top, coef, &part->top);
}

static Num real_sum(const Exprs *exprs, Expr sum, const Num *arguments) {
    Ratio total = ratio_of(exprs, expr_argument(exprs, sum, 0), &arguments[0]);
    for (int i = 1; i < expr_size(exprs, sum); i += 2) {
        Ratio part = ratio_of(exprs, expr_argument(exprs, sum, i + 1), &arguments[i + 1]);
        add_ratio(&total, &arguments[i], &part);
        ratio_free(&part);
    }
    Num code = {0};
    real_encode(&code, &total.top, &total.bottom);
    ratio_free(&total);
    return code;
}

// Of a fraction, a division, or an inequality of reals.
static Num on_two_ratios(const Exprs *exprs, Expr e, const Num *arguments) {
    Ratio a = ratio_of(exprs, expr_argument(exprs, e, 0), &arguments[0]);
    Ratio b = ratio_of(exprs, expr_argument(exprs, e, 1), &arguments[1]);
    num_multiply(&a.top, &a.top, &b.bottom);
    num_multiply(&b.top, &b.top, &a.bottom);
    Num result = {0};
    ExprKind kind = expr_kind(exprs, e);
    if (kind == EXPR_FRACTION)
        real_encode(&result, &a.top, &b.top);
    else if (kind == EXPR_DIV)
        num_floor_divide(&result, &a.top, &b.top);
    else
        result.small = num_compare(&a.top, &b.top) < (kind == EXPR_REAL_AT_MOST);
    ratio_free(&a);
    ratio_free(&b);
    return result;
}

Num evaluate_node(Evaluator *evaluator, Expr e, Num *arguments) {
    const Exprs *exprs = evaluator->exprs;
    const ExprNode *node = expr_node(exprs, e);
    ArrayValues *arrays = evaluator->interpretation->arrays;
    Num result = {0};
    switch (node->kind) {
    case EXPR_NUMBER:
        num_set(&result, &exprs->numbers.at[node->payload]);
        break;
    case EXPR_APPLY:
        num_set(&result, call(evaluator, node, arguments));
        break;
    case EXPR_TAGGED:
        num_set(&result, &arguments[0]);
        break;
    case EXPR_ITE:
        num_set(&result, &arguments[arguments[0].small ? 1 : 2]);
        break;
    case EXPR_SUM:
        if (expr_is_real(exprs, e))
            return real_sum(exprs, e, arguments);
        num_set(&result, &arguments[0]);
        for (int i = 1; i < node->size; i += 2)
            num_add_product(&result, &arguments[i], &arguments[i + 1]);
        break;
    case EXPR_DIV:
    case EXPR_FRACTION:
    case EXPR_REAL_LESS:
    case EXPR_REAL_AT_MOST:
        return on_two_ratios(exprs, e, arguments);
    case EXPR_SELECT:
        num_set(&result, array_values_select(arrays, expr_sort(exprs, expr_argument(exprs, e, 0)),
                                             &arguments[0], &arguments[1]));
        break;
    case EXPR_STORE:
        num_set(&result, array_values_store(arrays, node->sort, &arguments[0], &arguments[1],
                                            &arguments[2]));
        break;
    default:
        result.small = holds(node->kind, arguments, node->size);
    }
    return result;
}

Num evaluate(Evaluator *evaluator, Expr term) {
    Exprs *exprs = evaluator->exprs;
    exprs_postorder(exprs, term, &evaluator->order);
    while (evaluator->values.size < evaluator->order.size) {
        Expr e = evaluator->order.at[evaluator->values.size];
        VEC_RESERVE(evaluator->arguments, expr_size(exprs, e) + 1);
        for (int i = 0; i < expr_size(exprs, e); i++)
            evaluator->arguments.at[i] = value_of(evaluator, expr_argument(exprs, e, i));
        VEC_PUSH(evaluator->values, evaluate_node(evaluator, e, evaluator->arguments.at));
    }
    return value_of(evaluator, term);
}

void evaluate_ratio(Evaluator *evaluator, Expr term, Num *top, Num *bottom) {
    Num value = evaluate(evaluator, term);
    Ratio ratio = ratio_of(evaluator->exprs, term, &value);
    SWAP(*top, ratio.top);
    SWAP(*bottom, ratio.bottom);
    ratio_free(&ratio);
}

void evaluator_free(Evaluator *evaluator) {
    VEC_EACH (value, evaluator->values)
        num_free(value);
    VEC_FREE(evaluator->values);
    VEC_FREE(evaluator->order);
    VEC_FREE(evaluator->arguments);
}
