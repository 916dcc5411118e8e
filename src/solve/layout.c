#include "solve/layout.h"

#include "base/memory.h"

#include <stdint.h>

enum { MOST_OWN_WORKERS = 16 }; // of a master that has sub-masters to serve too

static int own_workers(Span span, int fan_out) {
    return span.count - 1 <= fan_out ? span.count - 1 : MIN(fan_out / 2, MOST_OWN_WORKERS);
}

int layout_submasters(Span span, int fan_out) {
    int64_t rest = span.count - 1 - own_workers(span, fan_out);
    return (int)MIN((rest + fan_out / 2) / (fan_out / 2 + 1), fan_out / 2);
}

int layout_children(Span span, int fan_out) {
    return own_workers(span, fan_out) + layout_submasters(span, fan_out);
}

Span layout_child(Span span, int fan_out, int index) {
    int workers = own_workers(span, fan_out), groups = layout_submasters(span, fan_out);
    if (index < workers || groups == 0)
        return (Span){span.first + 1 + index, 1};
    int64_t rest = span.count - 1 - workers, group = index - workers;
    int from = (int)(rest * group / groups), to = (int)(rest * (group + 1) / groups);
    return (Span){span.first + 1 + workers + from, to - from};
}

Span layout_child_above(Span span, int fan_out, int rank) {
    int index = MIN(rank - span.first - 1, own_workers(span, fan_out));
    Span child;
    do
        child = layout_child(span, fan_out, index++);
    while (rank >= child.first + child.count);
    return child;
}

Span layout_span(int size, int fan_out, int rank, Span *parent) {
    Span span = {0, size};
    while (span.first != rank) {
        *parent = span;
        span = layout_child_above(span, fan_out, rank);
    }
    return span;
}
