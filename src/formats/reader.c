#include "formats/reader.h"

enum { SURE_DIGITS = 15, DIGIT_LIMIT = 1000 };

Var reader_variable(Reader *reader, Word name) {
    Var var = reader_find(reader, name);
    if (var != NO_VAR)
        return var;
    Model *model = reader->model;
    VEC_PUSH(model->variables, (Variable){.upper = INFINITY, .name = model_add_word(model, name)});
    return names_enter(&reader->variables, model, VEC_LAST(model->variables).name);
}

bool reader_check_coefficient(Reader *reader, double value) {
    return fabs(value) < FILE_INFINITY ||
           FAIL(reader, "the coefficient %g is too large: %g is infinite", value, FILE_INFINITY);
}

bool reader_check_underflow(Reader *reader, Word text, double value) {
    for (int i = 0; value == 0 && i < text.size && !strchr("eEdD", text.at[i]); i++)
        if (text.at[i] >= '1' && text.at[i] <= '9')
            return FAIL(reader, "the number %.*s is too small: it would become 0", QUOTE(text));
    return true;
}

bool reader_settle_number(Reader *reader, Word text, double *value) {
    if (*value == 0)
        return reader_check_underflow(reader, text, *value);
    if (isinf(*value) || (text.size <= SURE_DIGITS && fabs(*value) > 1e-300))
        return true;
    Numeral numeral = {0};
    bool parsed = numeral_parse(&numeral, text.at, text.size, DIGIT_LIMIT);
    if (parsed)
        *value = numerals_enter(reader->numerals, &numeral);
    numeral_free(&numeral);
    return parsed || FAIL(reader, "the number %.20s... has more digits than the limit of %d",
                          text.at, DIGIT_LIMIT);
}

double reader_add(Reader *reader, double a, double b) {
    if (!reader->numerals || a == 0 || b == 0 || !isfinite(a + b))
        return a + b;
    Numeral sum = {0}, other = {0};
    numerals_find(reader->numerals, a, &sum);
    numerals_find(reader->numerals, b, &other);
    numeral_add_product(&sum, &other, &(Numeral){{1, NULL}, 0});
    double key = numerals_enter(reader->numerals, &sum);
    numeral_free(&sum);
    numeral_free(&other);
    return key;
}

static int compare_members(const void *a, const void *b) {
    return ORDER(((const Term *)a)->var, ((const Term *)b)->var);
}

int reader_normalize(Reader *reader, Term *terms, int size) {
    if (reader->numerals && size > 1) {
        qsort(terms, (size_t)size, sizeof *terms, compare_members);
        for (int i = 1; i < size; i++) {
            if (terms[i].var != terms[i - 1].var)
                continue;
            terms[i].coef = reader_add(reader, terms[i].coef, terms[i - 1].coef);
            terms[i - 1].coef = 0;
        }
    }
    return terms_normalize(terms, size);
}

void reader_warn(const Reader *reader, Word name, const char *remark) {
    const Lines *lines = &reader->lines;
    Error note = {0};
    error_at(&note, input_name(lines->input), lines->number, "'%.*s' %s", QUOTE(name), remark);
    input_warn(lines->input, note.message);
}

void reader_note_unused(Reader *reader, Word name) {
    if (!reader->has_unused)
        reader_warn(reader, name, "is in no row and not in the objective: is it misspelt?");
    reader->has_unused = true;
}

bool reader_check_sides(Reader *reader, double lower, double upper) {
    if (lower == INFINITY)
        return FAIL(reader, "a lower bound cannot be +infinity (%g or more)", FILE_INFINITY);
    if (upper == -INFINITY)
        return FAIL(reader, "an upper bound cannot be -infinity (%g or less)", -FILE_INFINITY);
    return true;
}

Lit reader_indicator(Reader *reader, Var var, bool value) {
    VEC_PUSH(reader->indicators, (Mention){var, reader->lines.number});
    return lit_of(var, value);
}

bool reader_fail_at(Reader *reader, long line, Var var, const char *fault) {
    reader->lines.number = line;
    const Model *model = reader->model;
    return FAIL(reader, "'%.80s' %s", model_name(model, model->variables.at[var].name), fault);
}

static int compare_weights(const void *a, const void *b) {
    int order = ORDER(((const Term *)a)->coef, ((const Term *)b)->coef);
    return order ? order : compare_members(a, b);
}

bool reader_close_set(Reader *reader) {
    Sos set = reader->set;
    if (set.type == 0)
        return true;
    const Term *members = reader->members.at;
    set.size = reader->members.size;
    VEC_SORT(reader->members, compare_members);
    for (int i = 1; i < set.size; i++)
        if (members[i].var == members[i - 1].var)
            return reader_fail_at(reader, reader->set_line, members[i].var, "is in this set twice");
    VEC_SORT(reader->members, compare_weights);
    for (int i = 1; i < set.size && set.type == 2; i++)
        if (members[i].coef == members[i - 1].coef)
            return reader_fail_at(reader, reader->set_line, members[i].var,
                                  "has the weight of another member, so this set has no order");
    set.start = reader->model->terms.size;
    VEC_APPEND(reader->model->terms, members, set.size);
    VEC_PUSH(reader->model->sos, set);
    VEC_CLEAR(reader->members);
    reader->set.type = 0;
    return true;
}

bool reader_open_set(Reader *reader, int type, int name) {
    if (!reader_close_set(reader))
        return false;
    reader->set = (Sos){.type = type, .name = name};
    reader->set_line = reader->lines.number;
    return true;
}

bool reader_complete_model(Reader *reader) {
    Model *model = reader->model;
    if (reader->lines.failed || !reader_close_set(reader))
        return false;
    VEC_EACH (mention, reader->indicators)
        if (!variable_is_boolean(&model->variables.at[mention->var]))
            return reader_fail_at(reader, mention->line, mention->var,
                                  "is an indicator, but not binary");
    if (model->maximize) {
        model->offset = 0 - model->offset; // unlike negation, this never gives -0
        VEC_EACH (variable, model->variables)
            variable->cost = 0 - variable->cost;
    }
    VEC_EACH (variable, model->variables)
        variable->semi &= variable->lower > 0 || variable->upper < 0;
    return true;
}

void reader_free(Reader *reader) {
    lines_free(&reader->lines);
    names_free(&reader->variables);
    VEC_FREE(reader->indicators);
    VEC_FREE(reader->members);
}
