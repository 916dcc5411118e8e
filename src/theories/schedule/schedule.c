// Judging a candidate: each processor by itself, with the verdicts cached by the tasks' timings.
#include "theories/schedule/schedule.h"

#include "base/table.h"
#include "theories/schedule/tasks.h"

#include <inttypes.h>
#include <stdio.h>

enum { CACHED_TIMINGS = 1 << 22 }; // the cache starts anew beyond this

typedef struct {
    int start, size; // in `timings` and `offsets`
    bool possible;
} Verdict;

typedef struct {
    TaskVec tasks; // the heaviest first; equal timings are neighbours
    VEC(Verdict) verdicts;
    VEC(Timing) timings;
    VEC(int64_t) offsets;
    Table index;
} Schedule;

static int compare_tasks(const void *a, const void *b) {
    const Task *first = a, *second = b;
    int order = ORDER(second->timing.duration * first->timing.period,
                      first->timing.duration * second->timing.period);
    order = order ? order : ORDER(first->timing.period, second->timing.period);
    return order ? order : ORDER(first->id, second->id);
}

static void *create(coppice_engine *engine, void *data) {
    (void)data;
    Schedule *schedule = NEW(Schedule);
    tasks_read(engine, &schedule->tasks);
    VEC_SORT(schedule->tasks, compare_tasks);
    tasks_learn_early(engine, &schedule->tasks);
    return schedule;
}

static void destroy(void *state) {
    Schedule *schedule = state;
    VEC_FREE(schedule->tasks);
    VEC_FREE(schedule->verdicts);
    VEC_FREE(schedule->timings);
    VEC_FREE(schedule->offsets);
    table_free(&schedule->index);
    free(schedule);
}

// The verdict on the first `size` tasks of a set, or NULL if the search was interrupted. It lasts
// until the next call.
static const Verdict *decide(Schedule *schedule, coppice_engine *engine, const int *set, int size) {
    if (schedule->timings.size > CACHED_TIMINGS) {
        schedule->timings.size = schedule->verdicts.size = 0;
        table_clear(&schedule->index);
    }
    int start = schedule->timings.size;
    VEC_RESERVE(schedule->timings, start + size + 1);
    VEC_RESIZE(schedule->offsets, start + size + 1);
    Timing *key = schedule->timings.at + start;
    for (int i = 0; i < size; i++)
        key[i] = schedule->tasks.at[set[i]].timing;
    size_t bytes = (size_t)size * sizeof *key;
    uint32_t hash = hash_bytes(key, bytes);
    TABLE_EACH (id, &schedule->index, hash) {
        const Verdict *known = &schedule->verdicts.at[id];
        if (known->size == size && memcmp(schedule->timings.at + known->start, key, bytes) == 0)
            return known;
    }
    Schedulability found = offsets_find(engine, key, size, schedule->offsets.at + start);
    if (found == SCHEDULE_INTERRUPTED)
        return NULL;
    schedule->timings.size += size;
    table_insert(&schedule->index, hash, schedule->verdicts.size);
    VEC_PUSH(schedule->verdicts, (Verdict){start, size, found == SCHEDULE_FOUND});
    return &VEC_LAST(schedule->verdicts);
}

// Leaves a set that is impossible, but possible without any one of its tasks. The lightest go
// first.
static void shrink(Schedule *schedule, coppice_engine *engine, IntVec *set) {
    IntVec rest = {0};
    for (int left_out = set->size - 2; left_out >= 0; left_out--) {
        VEC_CLEAR(rest);
        for (int i = 0; i < set->size; i++)
            if (i != left_out)
                VEC_PUSH(rest, set->at[i]);
        const Verdict *verdict = decide(schedule, engine, rest.at, rest.size);
        if (verdict && !verdict->possible)
            SWAP(rest, *set);
    }
    VEC_FREE(rest);
}

// Tasks are taken in one by one, since a small impossible set is far cheaper to refute.
static bool judge_processor(Schedule *schedule, coppice_engine *engine, IntVec *set) {
    const Verdict *verdict = NULL;
    for (int size = 1; size <= set->size; size++) {
        verdict = decide(schedule, engine, set->at, size);
        if (!verdict)
            return false;
        if (!verdict->possible) {
            set->size = size;
            shrink(schedule, engine, set);
            tasks_forbid(engine, &schedule->tasks, set);
            return false;
        }
    }
    for (int i = 0; verdict && i < set->size; i++) {
        char name[40];
        snprintf(name, sizeof name, "offset.%" PRId64, schedule->tasks.at[set->at[i]].id);
        coppice_write(engine, name, schedule->offsets.at[verdict->start + i]);
    }
    return true;
}

typedef struct {
    int64_t processor;
    int task;
} Seat;

static int compare_seats(const void *a, const void *b) {
    const Seat *first = a, *second = b;
    int order = ORDER(first->processor, second->processor);
    return order ? order : ORDER(first->task, second->task);
}

static int64_t processor_of(coppice_engine *engine, const Task *task) {
    int64_t value =
        task->processor.var == COPPICE_NONE ? 0 : coppice_value(engine, task->processor.var);
    if (value > -(1LL << 62) && value < 1LL << 62)
        return value + task->processor.offset;
    coppice_fail(engine, "a processor's number is beyond 2^62; give it bounds");
    return 0;
}

static bool judge(void *state, coppice_engine *engine) {
    Schedule *schedule = state;
    VEC(Seat) seats = {0};
    for (int i = 0; i < schedule->tasks.size; i++) {
        const Task *task = &schedule->tasks.at[i];
        if (task->present == COPPICE_NONE || coppice_value(engine, task->present) > 0)
            VEC_PUSH(seats, (Seat){processor_of(engine, task), i});
    }
    VEC_SORT(seats, compare_seats);
    IntVec set = {0};
    bool accepted = true;
    for (int i = 0; i < seats.size; i++) {
        VEC_PUSH(set, seats.at[i].task);
        if (i + 1 == seats.size || seats.at[i + 1].processor != seats.at[i].processor) {
            accepted &= judge_processor(schedule, engine, &set);
            VEC_CLEAR(set);
        }
    }
    VEC_FREE(set);
    VEC_FREE(seats);
    return accepted;
}

static const coppice_symbol symbols[] = {{"schedule.task", 4, true}};

const coppice_theory schedule_theory = {.abi = COPPICE_THEORY_ABI,
                                        .name = "schedule",
                                        .symbols = symbols,
                                        .symbol_count = 1,
                                        .create = create,
                                        .destroy = destroy,
                                        .judge = judge};
