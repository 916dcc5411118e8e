#include "formats/mps.h"

enum { LOOKAHEAD = 24 };

static Row empty_row(Reader *reader, const MpsRow *source, int start, int name) {
    Row row = {source->rhs, source->rhs, start, 0, source->condition, name};
    double width = source->has_range ? fabs(source->range) : INFINITY;
    if (source->sense == 'l' || (source->sense == 'e' && source->range < 0))
        row.lower = isinf(width) ? -INFINITY : reader_add(reader, source->rhs, -width);
    if (source->sense == 'g' || (source->sense == 'e' && source->range > 0))
        row.upper = isinf(width) ? INFINITY : reader_add(reader, source->rhs, width);
    return row;
}

// Sorts the entries by row. Within a row they stay in the order of the file.
static void transpose(Mps *mps) {
    Model *model = mps->reader->model;
    int *places = NEW_ARRAY(int, mps->rows.size);
    int end = model->terms.size;
    VEC_RESERVE(model->rows, mps->rows.size);
    for (int i = 0; i < mps->rows.size; i++) {
        if (mps->rows.at[i].sense == 'n')
            continue;
        places[i] = end;
        VEC_PUSH(model->rows,
                 empty_row(mps->reader, &mps->rows.at[i], end, mps->row_names.names.at[i]));
        end += VEC_LAST(model->rows).size = mps->rows.at[i].size;
    }
    VEC_RESERVE(model->terms, end);
    model->terms.size = end;
    for (int i = 0; i < mps->entries.size; i++) {
        const MpsEntry *entry = &mps->entries.at[i];
        if (i < mps->entries.size - LOOKAHEAD)
            __builtin_prefetch(&model->terms.at[places[entry[LOOKAHEAD].row]], 1);
        model->terms.at[places[entry->row]++] = (Term){entry->var, entry->coef};
    }
    free(places);
}

// Only a column given in several parts leaves rows out of order, or can hide a repeated entry.
static bool order_rows(Mps *mps) {
    Model *model = mps->reader->model;
    VEC_EACH (row, model->rows) {
        if (row->size == 0 || terms_normalize(model->terms.at + row->start, row->size) == row->size)
            continue;
        mps->reader->lines.number = mps->resumed_line;
        return FAIL(mps->reader, "a column resumed here or later has a second entry in row '%.80s'",
                    model_name(model, row->name));
    }
    return true;
}

bool mps_build(Mps *mps) {
    Model *model = mps->reader->model;
    if (mps->objective >= 0)
        model->offset = 0 - mps->rows.at[mps->objective].rhs;
    else if (model->objective_name != NO_NAME)
        return FAIL(mps->reader, "OBJNAME's '%.80s' is not an N row",
                    model_name(model, model->objective_name));
    for (Var var = 0; var < mps->columns.size; var++)
        if (model->variables.at[var].kind == VAR_INTEGER && !mps->columns.at[var].has_bound)
            model->variables.at[var].upper = 1;
    transpose(mps);
    return mps->resumed_line == 0 || order_rows(mps);
}
