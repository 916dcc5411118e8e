// Changes to an interpretation's tables, and single steps of evaluation.
#include "smtlib/answering/interpretation.h"

uint32_t interpretation_hash(int function, const Num *arguments, int count) {
    uint32_t hash = hash_mix(0, (uint64_t)function);
    for (int i = 0; i < count; i++)
        hash = hash_mix(hash, num_hash(&arguments[i]));
    return hash;
}

bool interpretation_set(Interpretation *interpretation, int function, const Num *numbers,
                        int count) {
    uint32_t hash = interpretation_hash(function, numbers, count);
    TABLE_EACH (id, &interpretation->index, hash) {
        const Point *point = &interpretation->points.at[id];
        Num *known = &interpretation->numbers.at[point->start];
        bool same = point->function == function && point->size == count;
        for (int i = 0; i < count && same; i++)
            same = num_equals(&known[i], &numbers[i]);
        if (!same)
            continue;
        bool differs = !num_equals(&known[count], &numbers[count]);
        num_set(&known[count], &numbers[count]);
        return differs;
    }
    table_insert(&interpretation->index, hash, interpretation->points.size);
    VEC_PUSH(interpretation->points, (Point){function, interpretation->numbers.size, count,
                                             interpretation_last_point(interpretation, function)});
    VEC_RESIZE(interpretation->last_points, MAX(interpretation->last_points.size, function + 1));
    interpretation->last_points.at[function] = interpretation->points.size;
    for (int i = 0; i <= count; i++) {
        VEC_PUSH(interpretation->numbers, (Num){0});
        num_set(&VEC_LAST(interpretation->numbers), &numbers[i]);
    }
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

// A pass of its own, in which the arguments have been evaluated already.
Num evaluate_node(Evaluator *evaluator, Expr e, Num *arguments) {
    Exprs *exprs = evaluator->exprs;
    exprs_begin_pass(exprs);
    for (int i = 0; i < expr_size(exprs, e); i++) {
        Expr argument = expr_argument(exprs, e, i);
        expr_set_note(exprs, argument, i);
        VEC_PUSH(evaluator->order, argument);
        VEC_PUSH(evaluator->values,
                 expr_negated(argument) ? (Num){.small = !arguments[i].small} : arguments[i]);
    }
    evaluate(evaluator, e);
    Num value = VEC_LAST(evaluator->values);
    evaluator->order.size = evaluator->values.size = 0;
    return value;
}
