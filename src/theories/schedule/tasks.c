#include "theories/schedule/tasks.h"

#include "base/num.h"

#include <inttypes.h>

enum { MOST_TASKS = 5000, LONGEST_PERIOD = 1000000000, MOST_CYCLES = 100000 };

static bool is_constant(const coppice_engine *engine, coppice_argument argument, int64_t *value) {
    bool variable = argument.var != COPPICE_NONE;
    if (variable && coppice_lower(engine, argument.var) != coppice_upper(engine, argument.var))
        return false;
    *value = argument.offset + (variable ? coppice_lower(engine, argument.var) : 0);
    return true;
}

static bool refuse(coppice_engine *engine, const Task *task, const char *cause) {
    char message[200];
    snprintf(message, sizeof message, "task %" PRId64 " %s", task->id, cause);
    coppice_fail(engine, message);
    return false;
}

static int64_t shifted(int64_t bound, int64_t offset) {
    return bound == COPPICE_INFINITY || bound == -COPPICE_INFINITY ? bound : bound + offset;
}

static bool read_task(coppice_engine *engine, coppice_atom atom, Task *task) {
    Timing *timing = &task->timing;
    if (!is_constant(engine, atom.arguments[0], &task->id) ||
        !is_constant(engine, atom.arguments[1], &timing->period) ||
        !is_constant(engine, atom.arguments[2], &timing->duration))
        return refuse(engine, task, "needs constants for its number, period and duration");
    if (timing->duration < 1 || timing->duration > timing->period ||
        timing->period > LONGEST_PERIOD)
        return refuse(engine, task, "needs 1 <= duration <= period <= 1000000000");
    coppice_argument processor = task->processor = atom.arguments[3];
    bool fixed = processor.var == COPPICE_NONE;
    task->first = shifted(fixed ? 0 : coppice_lower(engine, processor.var), processor.offset);
    task->last = shifted(fixed ? 0 : coppice_upper(engine, processor.var), processor.offset);
    bool optional = atom.result != COPPICE_NONE && coppice_lower(engine, atom.result) < 1;
    task->present = optional ? atom.result : COPPICE_NONE;
    return true;
}

static bool suits_others(coppice_engine *engine, const Task *task, const TaskVec *others) {
    VEC_EACH (other, *others) {
        int64_t longer = MAX(task->timing.period, other->timing.period);
        if (other->id == task->id)
            return refuse(engine, task, "appears in two different atoms");
        if (timings_fit(task->timing, other->timing) &&
            longer / gcd64(task->timing.period, other->timing.period) > MOST_CYCLES)
            return refuse(engine, task, "and another have periods over 100000 times their gcd");
    }
    return others->size < MOST_TASKS || refuse(engine, task, "is beyond the limit of 5000 tasks");
}

void tasks_read(coppice_engine *engine, TaskVec *tasks) {
    for (int i = 0; i < coppice_atom_count(engine); i++) {
        Task task = {0};
        if (!read_task(engine, coppice_atom_at(engine, i), &task) ||
            !suits_others(engine, &task, tasks))
            return;
        VEC_PUSH(*tasks, task);
    }
}
