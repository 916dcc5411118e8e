#include "search/heuristics/kit/sheet.h"

static const double big_m_limit = 1e7;

static void add_made(Sheet *sheet, TermVec *terms, double lower) {
    int size = terms_normalize(terms->at, terms->size);
    if (size > 0)
        VEC_PUSH(sheet->made, linear_create(terms->at, size, lower, INFINITY));
    VEC_CLEAR(*terms);
}

// Adds coef * lit to the left of "sum >= lower".
static void add_lit(TermVec *terms, double *lower, Lit lit, double coef) {
    VEC_PUSH(*terms, (Term){lit_var(lit), lit_negated(lit) ? -coef : coef});
    *lower -= lit_negated(lit) ? coef : 0;
}

// condition => sign * sum >= lower.
static void add_conditional(Sheet *sheet, const Engine *engine, const Row *row, double sign,
                            TermVec *terms) {
    double lower = sign > 0 ? row->lower : -row->upper, least = 0;
    if (lower == -INFINITY)
        return;
    const Term *own = model_row_terms(engine->model, row);
    for (int k = 0; k < row->size; k++) {
        double coef = sign * own[k].coef;
        least += fabs(coef) * engine->root_lower[view_of(own[k].var) + (coef < 0)];
        VEC_PUSH(*terms, (Term){own[k].var, coef});
    }
    double big_m = fmin(fmax(lower - least, 0), big_m_limit);
    add_lit(terms, &lower, lit_not(row->condition), big_m);
    add_made(sheet, terms, lower);
}

static void make_rows(Sheet *sheet, const Engine *engine) {
    const Model *model = engine->model;
    TermVec terms = {0};
    VEC_EACH (clause, model->clauses) {
        double lower = 1;
        for (int k = 0; k < clause->size; k++)
            add_lit(&terms, &lower, model->literals.at[clause->start + k], 1);
        add_made(sheet, &terms, lower);
    }
    VEC_EACH (row, model->rows)
        for (int sign = -1; row->condition != NO_LIT && sign <= 1; sign += 2)
            add_conditional(sheet, engine, row, sign, &terms);
    VEC_FREE(terms);
}

static void list_rows(Sheet *sheet, const Model *model, bool long_ones) {
    VEC_EACH (row, model->rows)
        if (row->condition == NO_LIT && row->size > 0 && (row->size > LONG_ROW) == long_ones)
            VEC_PUSH(sheet->rows,
                     (SheetRow){model_row_terms(model, row), row->lower, row->upper, row->size});
    VEC_EACH (row, sheet->made)
        if (((*row)->size > LONG_ROW) == long_ones)
            VEC_PUSH(sheet->rows,
                     (SheetRow){(*row)->terms, (*row)->lower, (*row)->upper, (*row)->size});
}

static void transpose(Sheet *sheet) {
    int *start = sheet->start = NEW_ARRAY(int, sheet->var_count + 2);
    VEC_EACH (row, sheet->rows)
        for (int k = 0; k < row->size; k++)
            start[row->terms[k].var + 2]++;
    for (Var var = 0; var < sheet->var_count; var++)
        start[var + 2] += start[var + 1];
    sheet->entries = NEW_ARRAY(SheetEntry, start[sheet->var_count + 1]);
    for (int i = 0; i < sheet->rows.size; i++) {
        const SheetRow *row = &sheet->rows.at[i];
        for (int k = 0; k < row->size; k++)
            sheet->entries[start[row->terms[k].var + 1]++] = (SheetEntry){i, row->terms[k].coef};
    }
}

Sheet sheet_create(Engine *engine) {
    const Model *model = engine->model;
    int count = model->variables.size;
    Sheet sheet = {.var_count = count,
                   .costs = NEW_ARRAY(double, count),
                   .is_integer = NEW_ARRAY(bool, count)};
    for (Var var = 0; var < count; var++) {
        const Variable *variable = &model->variables.at[var];
        sheet.costs[var] = variable->cost;
        sheet.is_integer[var] = variable->kind == VAR_INTEGER;
        sheet.continuous_count += variable->kind == VAR_CONTINUOUS;
        if (sheet.is_integer[var])
            VEC_PUSH(sheet.integers, var);
    }
    make_rows(&sheet, engine);
    list_rows(&sheet, model, true);
    sheet.long_count = sheet.rows.size;
    list_rows(&sheet, model, false);
    transpose(&sheet);
    sheet.size = (int64_t)sheet.start[count] + sheet.rows.size + count;
    sheet.miss = 1 + (sheet.size > 250000) + (sheet.size > 2500000);
    engine->work += 2 * sheet.size;
    return sheet;
}

void sheet_free(Sheet *sheet) {
    VEC_FREE(sheet->rows);
    linears_free(&sheet->made);
    free(sheet->start);
    free(sheet->entries);
    free(sheet->costs);
    free(sheet->is_integer);
    VEC_FREE(sheet->integers);
}
