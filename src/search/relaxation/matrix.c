// The model rows by column, made when first asked for after the columns have changed.
#include "search/relaxation/relaxation.h"

const Matrix *relaxation_matrix(Relaxation *relaxation) {
    Matrix *matrix = &relaxation->matrix;
    if (matrix->start && matrix->layout == relaxation->layout)
        return matrix;
    free(matrix->start);
    free(matrix->entries);
    *matrix = (Matrix){relaxation->layout, NEW_ARRAY(int, relaxation->columns.size + 2),
                       NEW_ARRAY(ColumnEntry, relaxation->nonzeros)};
    const int *column_of = relaxation->column_of.at;
    for (int i = 0; i < relaxation->model_row_count; i++)
        for (int k = 0; k < relaxation->rows.at[i]->size; k++)
            matrix->start[column_of[relaxation->rows.at[i]->terms[k].var] + 2]++;
    for (int j = 0; j < relaxation->columns.size; j++)
        matrix->start[j + 2] += matrix->start[j + 1];
    for (int i = 0; i < relaxation->model_row_count; i++) {
        const Linear *row = relaxation->rows.at[i];
        for (int k = 0; k < row->size; k++)
            matrix->entries[matrix->start[column_of[row->terms[k].var] + 1]++] =
                (ColumnEntry){i, row->terms[k].coef};
    }
    relaxation->engine->work += relaxation->nonzeros;
    return matrix;
}
