// The writers of MPS and LP. model_write hands them a copy of the model that the format can state
// as it is: it has no clauses, and every variable, row and set, and the objective, has a name that
// the format can hold and that nothing else of its kind has.
#pragma once

#include "formats/word.h"
#include "model/model.h"

typedef struct {
    char comment; // starts a comment line
    bool (*holds_name)(Word name);
    // Whether one row can have these two different, finite sides. If not, it is split in two.
    bool (*holds_range)(const Row *row);
    void (*write)(FILE *file, const Model *model);
} Writer;

extern const Writer mps_writer, lp_writer;

static inline const char *variable_name(const Model *model, Var var) {
    return model_name(model, model->variables.at[var].name);
}

// A cost or the offset, in the user's sense.
static inline double users_cost(const Model *model, double cost) {
    return model->maximize ? -cost : cost;
}

// Infinity is written as 1e+30, which every reader knows.
static inline RealText side_text(double value) {
    return real_text(isinf(value) ? copysign(1e30, value) : value);
}
