// Scheduling with any periods. In a schedule, slide the tasks that are not yet in contact with the
// first one to the left, until one of them starts just as a task in contact ends. So some schedule
// has every task start at such an end, and the search tries only those offsets: its time does not
// depend on the unit of time.
#include "theories/schedule/offsets.h"

#include "base/num.h"
#include "base/vec.h"

// Offsets that are still possible for a task. With `contact`, `low` is an end of a placed task.
typedef struct {
    int64_t low, high;
    bool contact;
} Window;

// An unplaced task, and its windows on the stack.
typedef struct {
    int task, start, size;
} Waiting;

typedef struct {
    coppice_engine *engine;
    const Timing *tasks;
    int64_t *offsets;
    VEC(Window) windows;
} Placing;

// Pushes the parts of `window` that avoid a task placed at `offset`.
static void push_parts(Placing *placing, Window window, Timing task, Timing placed,
                       int64_t offset) {
    int64_t cycle = gcd64(task.period, placed.period), end = (offset + placed.duration) % cycle;
    int64_t width = cycle - placed.duration - task.duration;
    for (int64_t low = end + (window.low / cycle - 1) * cycle; low <= window.high; low += cycle)
        if (low + width >= window.low)
            VEC_PUSH(placing->windows, (Window){MAX(low, window.low), MIN(low + width, window.high),
                                                low >= window.low || window.contact});
}

// Fills `rest` with the other tasks' windows once `chosen` is placed. False if one has none left.
static bool narrow(Placing *placing, const Waiting *waiting, int count, int chosen, Waiting *rest) {
    int placed = waiting[chosen].task;
    for (int i = 0; i < count; i++) {
        if (i == chosen)
            continue;
        int start = placing->windows.size;
        for (int k = 0; k < waiting[i].size; k++)
            push_parts(placing, placing->windows.at[waiting[i].start + k],
                       placing->tasks[waiting[i].task], placing->tasks[placed],
                       placing->offsets[placed]);
        *rest++ = (Waiting){waiting[i].task, start, placing->windows.size - start};
        if (placing->windows.size == start)
            return false;
    }
    return true;
}

// Of the tasks with an offset in contact, the one with the least room. -1 if there is none.
static int choose(Placing *placing, const Waiting *waiting, int count) {
    int best = -1;
    double least = 2;
    for (int i = 0; i < count; i++) {
        int64_t room = 0, offset = -1;
        for (int k = waiting[i].size - 1; k >= 0; k--) {
            Window window = placing->windows.at[waiting[i].start + k];
            room += window.high - window.low + 1;
            offset = window.contact && window.low <= window.high ? window.low : offset;
        }
        double share = (double)room / (double)placing->tasks[waiting[i].task].period;
        if (room == 0)
            return -1;
        if (offset >= 0 && share < least) {
            least = share;
            best = i;
            placing->offsets[waiting[i].task] = offset;
        }
    }
    return best;
}

// What failed for a task fails for its twins too, and at every offset that a shift by `cycle`, the
// placed tasks' hyperperiod, leads to.
static void rule_out(Placing *placing, const Waiting *waiting, int count, int task, int64_t cycle) {
    Timing failed = placing->tasks[task];
    int64_t step = cycle ? gcd64(cycle, failed.period) : failed.period;
    for (int i = 0; i < count; i++) {
        Timing other = placing->tasks[waiting[i].task];
        for (int k = 0; k < waiting[i].size && other.period == failed.period &&
                        other.duration == failed.duration;
             k++) {
            Window *window = &placing->windows.at[waiting[i].start + k];
            if (window->low <= window->high && (window->low - placing->offsets[task]) % step == 0)
                *window = (Window){window->low + 1, window->high, false};
        }
    }
}

// The least common multiple; 0 stands for one too large to use.
static int64_t extended(int64_t cycle, int64_t period) {
    int64_t product;
    return __builtin_mul_overflow(cycle, period / gcd64(cycle, period), &product) ? 0 : product;
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each task of a processor
static Schedulability place(Placing *placing, const Waiting *waiting, int count, int64_t cycle) {
    Schedulability verdict = count == 0 ? SCHEDULE_FOUND : SCHEDULE_IMPOSSIBLE;
    Waiting *rest = NEW_ARRAY(Waiting, count);
    int mark = placing->windows.size;
    for (int chosen;
         verdict == SCHEDULE_IMPOSSIBLE && (chosen = choose(placing, waiting, count)) >= 0;) {
        int task = waiting[chosen].task;
        bool possible = narrow(placing, waiting, count, chosen, rest);
        if (coppice_spend(placing->engine, 10 + 4LL * (placing->windows.size - mark)))
            verdict = SCHEDULE_INTERRUPTED;
        else if (possible)
            verdict = place(placing, rest, count - 1, extended(cycle, placing->tasks[task].period));
        placing->windows.size = mark;
        rule_out(placing, waiting, count, task, cycle);
    }
    free(rest);
    return verdict;
}

Schedulability offsets_by_contact(coppice_engine *engine, const Timing *tasks, int count,
                                  int64_t *offsets) {
    Placing placing = {.engine = engine, .tasks = tasks, .offsets = offsets};
    Waiting *waiting = NEW_ARRAY(Waiting, count);
    for (int i = 0; i < count; i++) { // the first task starts at 0, and the others anywhere
        waiting[i] = (Waiting){i, i, 1};
        VEC_PUSH(placing.windows, (Window){0, i ? tasks[i].period - 1 : 0, i == 0});
    }
    Schedulability verdict = place(&placing, waiting, count, 1);
    VEC_FREE(placing.windows);
    free(waiting);
    return verdict;
}
