// The arrays that a solution's labels stand for, in a closed model (see array_closure.h).
//
// Every value is a number: an integer, a real's numerator, 0 or 1 for Bool, or a label for a
// declared or array sort. Within an array sort, labels are equal just if the arrays are, also the
// labels made here. Every array holds its *default* at all but finitely many indices. Indices and
// elements of a declared sort may be labels that no variable has.
#pragma once

#include "base/error.h"
#include "model/solution.h"

typedef struct ArrayValues ArrayValues;

// The numbers belong to the ArrayValues, and last as long as it does.
typedef struct {
    const Num *index, *element;
} ArrayCell;

typedef VEC(ArrayCell) ArrayCellVec;

// Returns NULL, and says why, if no arrays fit the solution. The model must outlive the result;
// sorts may be appended to it meanwhile.
ArrayValues *array_values_create(const Model *model, const Solution *solution, Error *why);
// Likewise, where the calls of `symbol` are constant arrays, of their second arguments.
ArrayValues *array_values_with_constants(const Model *model, const Solution *solution, int symbol,
                                         Error *why);
void array_values_free(ArrayValues *values); // takes NULL

// The blank value of any sort: 0, or the label of the array that is blank everywhere.
const Num *array_values_blank(ArrayValues *values, int sort);

// `sort` is the array's. Its label comes from the solution or from one of these functions.
const Num *array_values_select(ArrayValues *values, int sort, const Num *array, const Num *index);
const Num *array_values_store(ArrayValues *values, int sort, const Num *array, const Num *index,
                              const Num *element);
const Num *array_values_constant(ArrayValues *values, int sort, const Num *element);
const Num *array_values_default(ArrayValues *values, int sort, const Num *array);
// Appends the cells that do not hold the default.
void array_values_cells(ArrayValues *values, int sort, const Num *array, ArrayCellVec *cells);
