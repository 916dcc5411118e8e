// Separators that work on a bit matrix can take only so many literals or rows at a time. A window
// is a set of such items that lie close together, grown breadth first through the groups (cliques
// or columns) that they share. Successive windows cover all the items.
#pragma once

#include "cuts/lists.h"
#include "cuts/round.h"

typedef struct {
    Lists groups_of, items_of;
    ByteVec taken;  // by item
    IntVec visited; // by group: the last window that went through it
    int count;      // of windows so far
    int seed, left; // the next item to start from, and how many have not been offered that
    IntVec items;   // of the present window, rising
} Windows;

// `pairs` holds an item and a group, again and again. It is freed.
Windows windows_create(Round *round, int item_count, int group_count, IntVec pairs);
void windows_free(Windows *windows);
// Moves to the next window, of up to `size` items. False if there is none, or no budget for it.
bool windows_next(Windows *windows, Round *round, int size);
