// The part of the CPLEX LP format that every reader takes: no ranges, and short lines.
#include "formats/lp_lexer.h"
#include "formats/writer.h"

enum { LINE_WIDTH = 80 };

typedef struct {
    FILE *file;
    const Model *model;
    int column;
} Page;

static void end_line(Page *page) {
    fputc('\n', page->file);
    page->column = 0;
}

static void wrap(Page *page) {
    if (page->column >= LINE_WIDTH)
        end_line(page);
}

static void write_term(Page *page, double coef, const char *name) {
    wrap(page);
    page->column += fprintf(page->file, " %c", coef < 0 ? '-' : '+');
    if (fabs(coef) != 1 || !name)
        page->column += fprintf(page->file, " %s", real_text(fabs(coef)).text);
    if (name)
        page->column += fprintf(page->file, " %s", name);
}

// Lists every variable, so that they keep their order, and none is lost for being in no row.
static void write_objective(Page *page) {
    const Model *model = page->model;
    fputs(model->maximize ? "Maximize\n" : "Minimize\n", page->file);
    page->column = fprintf(page->file, " %s:", model_name(model, model->objective_name));
    VEC_EACH (variable, model->variables)
        write_term(page, users_cost(model, variable->cost), model_name(model, variable->name));
    if (model->offset != 0)
        write_term(page, users_cost(model, model->offset), NULL);
    end_line(page);
}

static void write_row(Page *page, const Row *row) {
    const Model *model = page->model;
    page->column = fprintf(page->file, " %s:", model_name(model, row->name));
    if (row->condition != NO_LIT)
        page->column +=
            fprintf(page->file, " %s = %d ->", variable_name(model, lit_var(row->condition)),
                    !lit_negated(row->condition));
    const Term *terms = model_row_terms(model, row);
    for (int i = 0; i < row->size; i++)
        write_term(page, terms[i].coef, variable_name(model, terms[i].var));
    if (row->size == 0 && model->variables.size > 0)
        write_term(page, 0, variable_name(model, 0));
    if (isinf(row->upper))
        fprintf(page->file, " >= %s", side_text(row->lower).text);
    else
        fprintf(page->file, " %s %s", isinf(row->lower) ? "<=" : "=", real_text(row->upper).text);
    end_line(page);
}

static bool is_binary(const Variable *variable) {
    return variable->kind == VAR_INTEGER && variable->lower == 0 && variable->upper == 1;
}

static bool is_general(const Variable *variable) {
    return variable->kind == VAR_INTEGER && !is_binary(variable);
}

static bool is_semi(const Variable *variable) {
    return variable->semi;
}

static void write_bounds(FILE *file, const Variable *variable, const char *name) {
    double lower = variable->lower, upper = variable->upper;
    if (is_binary(variable) || (lower == 0 && isinf(upper)))
        return;
    if (isinf(lower) && isinf(upper))
        fprintf(file, " %s free\n", name);
    else if (lower == upper)
        fprintf(file, " %s = %s\n", name, real_text(lower).text);
    else if (isinf(upper))
        fprintf(file, " %s >= %s\n", name, real_text(lower).text);
    else
        fprintf(file, " %s <= %s <= %s\n", isinf(lower) ? "-inf" : real_text(lower).text, name,
                real_text(upper).text);
}

static void write_list(Page *page, const char *header, bool (*belongs)(const Variable *)) {
    VEC_EACH (variable, page->model->variables) {
        if (!belongs(variable))
            continue;
        fputs(header, page->file);
        header = "";
        wrap(page);
        page->column += fprintf(page->file, " %s", model_name(page->model, variable->name));
    }
    if (page->column > 0)
        end_line(page);
}

static void write_set(Page *page, const Sos *set) {
    const Model *model = page->model;
    page->column = fprintf(page->file, " %s: S%d::", model_name(model, set->name), set->type);
    for (int i = set->start; i < set->start + set->size; i++) {
        wrap(page);
        page->column += fprintf(page->file, " %s:%s", variable_name(model, model->terms.at[i].var),
                                real_text(model->terms.at[i].coef).text);
    }
    end_line(page);
}

static void write_lp(FILE *file, const Model *model) {
    Page page = {file, model, 0};
    if (model->name != NO_NAME)
        fprintf(file, "\\ Problem name: %s\n", model_name(model, model->name));
    write_objective(&page);
    fputs("Subject To\n", file);
    VEC_EACH (row, model->rows)
        write_row(&page, row);
    fputs("Bounds\n", file);
    VEC_EACH (variable, model->variables)
        write_bounds(file, variable, model_name(model, variable->name));
    write_list(&page, "Generals\n", is_general);
    write_list(&page, "Binaries\n", is_binary);
    write_list(&page, "Semi-continuous\n", is_semi);
    if (model->sos.size > 0)
        fputs("SOS\n", file);
    VEC_EACH (set, model->sos)
        write_set(&page, set);
    fputs("End\n", file);
}

const Writer lp_writer = {'\\', lp_is_plain_name, NULL, write_lp};
