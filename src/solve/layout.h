// Which ranks are masters, and of whom. Every rank works this out from the number of ranks and the
// fan-out alone. A master and all below it are consecutive ranks, which launchers place together.
//
// A master has at most `fan_out` children. If more ranks than that are below it, it keeps a few as
// workers, and divides the rest evenly among sub-masters. Those get half as many workers as they
// may have, until there are `fan_out` / 2 of them.
#pragma once

// The rank `first`, and the `count` - 1 ranks below it. A worker's count is 1.
typedef struct {
    int first, count;
} Span;

int layout_children(Span span, int fan_out);
int layout_submasters(Span span, int fan_out); // the last of the children
Span layout_child(Span span, int fan_out, int index);
Span layout_child_above(Span span, int fan_out, int rank); // the one whose span has the rank
// The rank's span among `size` ranks. Sets the span of its master, if it has one.
Span layout_span(int size, int fan_out, int rank, Span *parent);
