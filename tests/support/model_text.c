#include "support/model_text.h"

#include "formats/writer.h"
#include "support/testing.h"

static bool read_text(Format format, const char *text, Model *model, Error *error) {
    Input *input = input_from_memory("test", text, strlen(text));
    bool read = model_read(input, format, model, error);
    input_close(input);
    return read;
}

Model model_from_text(Format format, const char *text) {
    Model model = {0};
    Error error = {0};
    if (!read_text(format, text, &model, &error))
        fail_msg("%s\n%s", error.message, text);
    return model;
}

static void describe_name(FILE *file, const Model *model, Var var) {
    if (model->variables.at[var].name == NO_NAME)
        fprintf(file, "_%d", var);
    else
        fputs(variable_name(model, var), file);
}

static void describe_term(FILE *file, const Model *model, Term term) {
    fprintf(file, " %+.17g ", term.coef);
    describe_name(file, model, term.var);
}

static void describe_sides(FILE *file, double lower, double upper) {
    fprintf(file, " [%.17g,%.17g]\n", lower + 0.0, upper + 0.0);
}

static void describe_row(FILE *file, const Model *model, const Row *row) {
    fprintf(file, "%s:", model_name(model, row->name));
    if (row->condition != NO_LIT) {
        fputs(lit_negated(row->condition) ? " !" : " ", file);
        describe_name(file, model, lit_var(row->condition));
        fputs(" ->", file);
    }
    for (int i = 0; i < row->size; i++)
        describe_term(file, model, model_row_terms(model, row)[i]);
    describe_sides(file, row->lower, row->upper);
}

char *model_describe(const Model *model) {
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    fputs(model->maximize ? "max" : "min", file);
    for (Var var = 0; var < model->variables.size; var++)
        if (model->variables.at[var].cost != 0)
            describe_term(file, model,
                          (Term){var, users_cost(model, model->variables.at[var].cost)});
    fprintf(file, model->offset != 0 ? " %+.17g\n" : "\n", users_cost(model, model->offset));
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        fprintf(file, "%s%s", variable->semi ? "semi " : "",
                variable->kind == VAR_INTEGER ? "int " : "");
        describe_name(file, model, var);
        describe_sides(file, variable->lower, variable->upper);
    }
    VEC_EACH (row, model->rows)
        describe_row(file, model, row);
    VEC_EACH (set, model->sos) {
        fprintf(file, "%s: S%d", model_name(model, set->name), set->type);
        for (int i = set->start; i < set->start + set->size; i++)
            fprintf(file, " %s:%g", variable_name(model, model->terms.at[i].var),
                    model->terms.at[i].coef);
        fputc('\n', file);
    }
    fclose(file);
    return text;
}

void assert_reads_as(Format format, const char *text, const char *description) {
    Model model = model_from_text(format, text);
    char *found = model_describe(&model);
    assert_string_equal(found, description);
    free(found);
    model_free(&model);
}

void assert_refused(Format format, const char *text, const char *fragment) {
    Model model = {0};
    Error error = {0};
    if (read_text(format, text, &model, &error))
        fail_msg("accepted:\n%s", text);
    if (!strstr(error.message, fragment))
        fail_msg("expected \"%s\" in \"%s\"", fragment, error.message);
    assert_int_equal(model.variables.size, 0);
}

static void keep_warning(void *context, const char *message) {
    Error *warning = context;
    assert_int_equal(warning->kind, ERROR_NONE);
    error_set(warning, ERROR_INPUT, "%s", message);
}

void assert_warns(Format format, const char *text, const char *fragment) {
    Model model = {0};
    Error warning = {0};
    Input *input = input_from_memory("test", text, strlen(text));
    input_set_warning(input, keep_warning, &warning);
    assert_true(model_read(input, format, &model, &(Error){0}));
    if (!strstr(warning.message, fragment))
        fail_msg("expected \"%s\" in \"%s\"", fragment, warning.message);
    input_close(input);
    model_free(&model);
}
