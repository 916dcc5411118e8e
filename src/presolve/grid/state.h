// What the parts of the grid share.
#pragma once

#include "presolve/grid/grid.h"
#include "presolve/grid/groups.h"

struct Grid {
    Groups groups;
    Model model;
    int count;
};

// The group that has the costs, if it is on the grid; else NULL.
static inline const Group *grid_costly(const Grid *grid) {
    const Groups *groups = &grid->groups;
    return groups_place(groups, groups->costly) ? group_of(groups, groups->costly) : NULL;
}
