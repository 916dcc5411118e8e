// How far a growing model had got at some time. A zeroed Extent is that of the empty model.
#pragma once

#include "model/model.h"

typedef struct {
    int variables, clauses, rows, wide_rows, equalities, atoms;
} Extent;

static inline Extent extent_of(const Model *model) {
    return (Extent){model->variables.size, model->clauses.size,    model->rows.size,
                    model->wide_rows.size, model->equalities.size, model->atoms.size};
}

// Its variables and the entries of its constraints.
static inline int64_t entries_of(const Model *model) {
    return (int64_t)model->variables.size + model->literals.size + model->terms.size +
           model->wide_terms.size + 3LL * model->equalities.size + model->arguments.size;
}
