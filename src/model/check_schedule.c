#include "model/check_schedule.h"

#include <inttypes.h>

typedef struct {
    int64_t id, period, duration, processor, offset;
} Placed;

static int64_t value_of(const Solution *solution, Argument argument) {
    if (argument.var == NO_VAR)
        return argument.offset;
    double near = fmax(fmin(solution->values[argument.var], 0x1p62), -0x1p62);
    bool exact = solution->exact && fabs(near) < 0x1p62;
    return argument.offset + (exact ? solution->exact[argument.var].small : llround(near));
}

static bool read_offset(const Solution *solution, Placed *task, Error *why) {
    char name[40];
    snprintf(name, sizeof name, "offset.%" PRId64, task->id);
    task->offset = -1;
    VEC_EACH (extra, solution->extras)
        if (strcmp(extra->name, name) == 0)
            task->offset = extra->value;
    if (task->duration < 1 || task->duration > task->period || task->period > 1000000000)
        return error_set(why, ERROR_INPUT, "task %" PRId64 " does not fit its period", task->id);
    return (task->offset >= 0 && task->offset < task->period) ||
           error_set(why, ERROR_INPUT, "%s is missing, or outside the task's period", name);
}

// Goes through the runs of both in order, until they stand as they did at the start.
static bool overlap(const Placed *a, const Placed *b) {
    int64_t first = a->offset - a->period, second = b->offset - b->period;
    int64_t horizon = a->period / gcd64(a->period, b->period) * b->period + a->period + b->period;
    while (MIN(first, second) < horizon) {
        if (first < second + b->duration && second < first + a->duration)
            return true;
        if (first < second)
            first += MAX((second - first) / a->period, 1) * a->period;
        else
            second += MAX((first - second) / b->period, 1) * b->period;
    }
    return false;
}

static bool is_running_task(const Model *model, const Solution *solution, const Atom *atom) {
    const Symbol *symbol = &model->symbols.at[atom->symbol];
    return symbol->kind == SYMBOL_FOREIGN && atom->size == 4 &&
           strcmp(model_name(model, symbol->name), "schedule.task") == 0 &&
           (atom->result == NO_VAR || solution->values[atom->result] > 0.5);
}

bool check_schedule(const Model *model, const Solution *solution, Error *why) {
    VEC(Placed) placed = {0};
    bool holds = true;
    VEC_EACH (atom, model->atoms) {
        if (!holds || !is_running_task(model, solution, atom))
            continue;
        const Argument *arguments = model->arguments.at + atom->start;
        Placed task = {value_of(solution, arguments[0]), value_of(solution, arguments[1]),
                       value_of(solution, arguments[2]), value_of(solution, arguments[3]), 0};
        holds = read_offset(solution, &task, why);
        VEC_EACH (other, placed)
            if (holds && other->processor == task.processor && overlap(other, &task))
                holds = error_set(why, ERROR_INPUT, "tasks %" PRId64 " and %" PRId64 " overlap",
                                  other->id, task.id);
        VEC_PUSH(placed, task);
    }
    VEC_FREE(placed);
    return holds;
}
