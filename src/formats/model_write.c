#include "formats/cop.h"
#include "formats/formats.h"
#include "formats/names.h"
#include "formats/output.h"
#include "formats/writer.h"

// Gives the things of one kind their names.
typedef struct {
    FILE *file;
    const Writer *writer;
    Model *model;
    VEC(int *) names;
    int renamed;
} Naming;

static void add_clause_rows(Model *model) {
    TermVec terms = {0};
    VEC_EACH (clause, model->clauses) {
        int lower = 1;
        VEC_CLEAR(terms);
        for (int i = 0; i < clause->size; i++) {
            Lit lit = model->literals.at[clause->start + i];
            VEC_PUSH(terms, (Term){lit_var(lit), lit_negated(lit) ? -1 : 1});
            lower -= lit_negated(lit);
        }
        model_add_row(model, terms.at, terms.size, lower, INFINITY);
    }
    VEC_CLEAR(model->clauses);
    VEC_FREE(terms);
}

// The upper side becomes a nameless row at the end, which shares the terms.
static void split_ranges(Model *model, const Writer *writer) {
    for (int i = 0, count = model->rows.size; i < count; i++) {
        Row row = model->rows.at[i];
        if (isinf(row.lower) || isinf(row.upper) || row.lower == row.upper ||
            (writer->holds_range && writer->holds_range(&row)))
            continue;
        model->rows.at[i].upper = INFINITY;
        row.lower = -INFINITY;
        row.name = NO_NAME;
        VEC_PUSH(model->rows, row);
    }
}

static bool is_printable(const char *text) {
    for (; *text; text++)
        if ((uint8_t)*text < ' ')
            return false;
    return true;
}

// A reader would turn a no-break space into a blank.
static bool has_hard_space(const char *text) {
    for (const char *at = text; (at = strchr(at, '\xa0')); at++)
        if (at == text || at[-1] == '\xc2' || (uint8_t)at[-1] < 0x80)
            return true;
    return false;
}

static void note_renaming(Naming *naming, const char *old, const char *fresh) {
    fprintf(naming->file, "%c %s stands for \"", naming->writer->comment, fresh);
    for (; *old; old++) {
        if ((uint8_t)*old < ' ' || *old == '"' || *old == '\\')
            fprintf(naming->file, "\\x%02x", (unsigned)*old);
        else
            fputc(*old, naming->file);
    }
    fputs("\"\n", naming->file);
    naming->renamed++;
}

// Good names are kept, so they are entered first. The others become the prefix and a number.
static void settle_names(Naming *naming, const char *prefix) {
    Model *model = naming->model;
    NameIndex index = {0};
    IntVec lacking = {0};
    for (int i = 0; i < naming->names.size; i++) {
        const char *text = model_name(model, *naming->names.at[i]);
        if (*text && is_printable(text) && !has_hard_space(text) &&
            naming->writer->holds_name(word_of(text)) &&
            names_find(&index, model, word_of(text)) < 0)
            names_enter(&index, model, *naming->names.at[i]);
        else
            VEC_PUSH(lacking, i);
    }
    long number = 0;
    VEC_EACH (i, lacking) {
        char fresh[32];
        number = MAX(number, *i);
        do
            snprintf(fresh, sizeof fresh, "%s%ld", prefix, ++number);
        while (names_find(&index, model, word_of(fresh)) >= 0);
        int *name = naming->names.at[*i];
        if (*name != NO_NAME)
            note_renaming(naming, model_name(model, *name), fresh);
        *name = model_add_name(model, fresh);
    }
    names_free(&index);
    VEC_FREE(lacking);
    VEC_CLEAR(naming->names);
}

// Returns how many names were replaced.
static int name_everything(FILE *file, const Writer *writer, Model *model) {
    Naming naming = {.file = file, .writer = writer, .model = model};
    VEC_EACH (variable, model->variables)
        VEC_PUSH(naming.names, &variable->name);
    settle_names(&naming, "x");
    VEC_EACH (row, model->rows)
        VEC_PUSH(naming.names, &row->name);
    VEC_PUSH(naming.names, &model->objective_name);
    settle_names(&naming, "r");
    VEC_EACH (set, model->sos)
        VEC_PUSH(naming.names, &set->name);
    settle_names(&naming, "set");
    VEC_FREE(naming.names);
    if (!is_printable(model_name(model, model->name)))
        model->name = NO_NAME;
    return naming.renamed;
}

static bool check_writable(Format format, const Model *model, Error *error) {
    if (format == FORMAT_COP)
        return model->equalities.size + model->sorts.size == 0 ||
               error_set(error, ERROR_INPUT, "COP cannot hold the logic of a script");
    if (format != FORMAT_MPS && format != FORMAT_LP)
        return error_set(error, ERROR_USAGE, "only MPS, LP and COP can be written, not %s",
                         format_name(format));
    if (model->atoms.size > 0 || model->equalities.size > 0)
        return error_set(error, ERROR_INPUT, "%s cannot hold theory atoms; a .cop file can",
                         format_name(format));
    if (model->wide_rows.size > 0)
        return error_set(
            error, ERROR_INPUT,
            "%s cannot hold integers beyond 2^50 exactly, or exact rows; a .cop file can",
            format_name(format));
    return true;
}

static void write_model(FILE *file, Format format, const Model *model, int *renamed) {
    if (format == FORMAT_COP) {
        if (renamed)
            *renamed = 0;
        write_cop(file, model);
        return;
    }
    const Writer *writer = format == FORMAT_MPS ? &mps_writer : &lp_writer;
    Model plain = model_copy(model);
    add_clause_rows(&plain);
    split_ranges(&plain, writer);
    VEC_EACH (variable, plain.variables)
        variable->semi &= variable->lower > 0 || variable->upper < 0;
    int count = name_everything(file, writer, &plain);
    if (renamed)
        *renamed = count;
    writer->write(file, &plain);
    model_free(&plain);
}

bool model_write(FILE *file, Format format, const Model *model, int *renamed, Error *error) {
    if (!check_writable(format, model, error))
        return false;
    write_model(file, format, model, renamed);
    return output_flush(file, "model", error);
}

bool model_write_path(const char *path, Format format, const Model *model, int *renamed,
                      Error *error) {
    if (format == FORMAT_UNKNOWN)
        format = format_of_name(path);
    if (format == FORMAT_UNKNOWN)
        return error_set(error, ERROR_USAGE, "%s: the name must end in .mps, .lp or .cop", path);
    Output output;
    if (!check_writable(format, model, error) || !output_open(&output, path, error))
        return false;
    write_model(output.file, format, model, renamed);
    return output_close(&output, true, error);
}
