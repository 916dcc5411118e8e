// Harmonic periods make scheduling a kind of bin packing. Cut time into frames of the shortest
// period, at the starts of a task that has it. A task of k times that period runs in every k-th
// frame; taken by rising period, each can follow directly on those before it in its frames.
#include "theories/schedule/offsets.h"

#include "base/memory.h"

typedef struct {
    coppice_engine *engine;
    const Timing *tasks;
    int count;
    int64_t *offsets;
    int64_t frame, frame_count;
    int64_t *loads; // by frame, over the longest period
} Packing;

static void add_load(Packing *packing, int64_t first, int64_t step, int64_t amount) {
    for (int64_t frame = first; frame < packing->frame_count; frame += step)
        packing->loads[frame] += amount;
}

// The least loaded of the first `step` frames with a load above `floor`, or -1. Frames of equal
// load are interchangeable, so one of each is enough.
static int64_t next_frame(const Packing *packing, int64_t step, int64_t floor) {
    int64_t best = -1;
    for (int64_t frame = 0; frame < step; frame++)
        if (packing->loads[frame] > floor &&
            (best < 0 || packing->loads[frame] < packing->loads[best]))
            best = frame;
    return best;
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each task of a processor
static Schedulability pack(Packing *packing, int index) {
    if (index == packing->count)
        return SCHEDULE_FOUND;
    Timing task = packing->tasks[index];
    int64_t step = task.period / packing->frame, load = -1;
    for (int64_t frame; (frame = next_frame(packing, step, load)) >= 0;) {
        load = packing->loads[frame];
        if (load + task.duration > packing->frame)
            break;
        if (coppice_spend(packing->engine, 2 + packing->frame_count / 4))
            return SCHEDULE_INTERRUPTED;
        packing->offsets[index] = frame * packing->frame + load;
        add_load(packing, frame, step, task.duration);
        Schedulability verdict = pack(packing, index + 1);
        if (verdict != SCHEDULE_IMPOSSIBLE)
            return verdict;
        add_load(packing, frame, step, -task.duration);
    }
    return SCHEDULE_IMPOSSIBLE;
}

Schedulability offsets_by_frames(coppice_engine *engine, const Timing *tasks, int count,
                                 int64_t *offsets) {
    int64_t frames = tasks[count - 1].period / tasks[0].period;
    Packing packing = {
        engine, tasks, count, offsets, tasks[0].period, frames, NEW_ARRAY(int64_t, frames)};
    Schedulability verdict = pack(&packing, 0);
    free(packing.loads);
    return verdict;
}
