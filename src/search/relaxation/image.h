// An LP in words that any engine of the same model understands. Two LPs that are built from one
// image number their columns and rows alike, so a basis of one suits the other.
#pragma once

#include "model/linear.h"

typedef struct {
    Linear *row;
    int role; // a RowRole
    uint32_t serial;
} ImageRow;

typedef struct {
    uint32_t layout, next_serial;
    IntVec columns;     // their variables
    IntVec sources;     // the model's rows, by their numbers there
    VEC(ImageRow) rows; // the later ones
    ByteVec places;     // the basis: an LpPlace for each of all these, in this order
} LpImage;
