// Paths: round->sum grows by one tight model row at a time, each of which cancels a variable that
// lies between its bounds.
#pragma once

#include "cuts/round.h"

enum { MAX_PATH_LENGTH = 16 };

typedef struct {
    int rows[MAX_PATH_LENGTH];
    int length;
    double scale; // by which the last step multiplied the sum; not 1 in an exact model only
} Path;

// The rows that a path can start from, the most promising first. The caller frees them.
RankedVec path_starts(Round *round);
// Makes round->sum the row times the sign.
Path path_begin(Round *round, int row, double sign);
// Cancels the variable that is furthest from its bounds, among those whose coefficient has this
// sign, or any if it is 0. Fails if there is none, or the path is full.
bool path_extend(Round *round, Path *path, double sign);
