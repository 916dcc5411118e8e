// Free MPS, with its fields in the fixed columns as long as they fit.
#include "formats/writer.h"

static bool holds_name(Word name) {
    return !memchr(name.at, ' ', (size_t)name.size) && *name.at != '$' && *name.at != '*' &&
           !word_is(name, "'marker'|s1|s2");
}

// A reader computes one side from the other and the range. It must come out exactly.
static bool rises_exactly(const Row *row) {
    return row->lower + (row->upper - row->lower) == row->upper;
}

static bool holds_range(const Row *row) {
    double width = row->upper - row->lower;
    return width > 0 && width < FILE_INFINITY && row->condition == NO_LIT &&
           (rises_exactly(row) || row->upper - width == row->lower);
}

static bool is_range(const Row *row) {
    return isfinite(row->lower) && isfinite(row->upper) && row->lower != row->upper;
}

static char sense(const Row *row) {
    if (row->lower == row->upper)
        return 'E';
    return isinf(row->upper) || (is_range(row) && rises_exactly(row)) ? 'G' : 'L';
}

static void write_line(FILE *file, const char *code, const char *first, const char *second,
                       double value) {
    fprintf(file, " %-2s %-8s  %-8s  %s\n", code, first, second, side_text(value).text);
}

static void write_marker(FILE *file, bool integer) {
    fprintf(file, "    MARKER    'MARKER'                 '%s'\n", integer ? "INTORG" : "INTEND");
}

// The entries of column j are those from starts[j] to starts[j + 1]. Their `var` is a row.
static Term *transpose(const Model *model, int64_t *starts) {
    VEC_EACH (row, model->rows)
        for (int i = 0; i < row->size; i++)
            starts[model_row_terms(model, row)[i].var]++;
    for (Var var = 0; var < model->variables.size; var++)
        starts[var + 1] += starts[var];
    Term *entries = NEW_ARRAY(Term, starts[model->variables.size]);
    for (int index = model->rows.size - 1; index >= 0; index--) {
        const Row *row = &model->rows.at[index];
        const Term *terms = model_row_terms(model, row);
        for (int i = 0; i < row->size; i++)
            entries[--starts[terms[i].var]] = (Term){index, terms[i].coef};
    }
    return entries;
}

static void write_columns(FILE *file, const Model *model) {
    int64_t *starts = NEW_ARRAY(int64_t, model->variables.size + 1);
    Term *entries = transpose(model, starts);
    bool integer = false;
    fputs("COLUMNS\n", file);
    for (Var var = 0; var < model->variables.size; var++) {
        const Variable *variable = &model->variables.at[var];
        const char *name = variable_name(model, var);
        if (integer != (variable->kind == VAR_INTEGER)) {
            integer = !integer;
            write_marker(file, integer);
        }
        if (variable->cost != 0 || starts[var] == starts[var + 1])
            write_line(file, "", name, model_name(model, model->objective_name),
                       users_cost(model, variable->cost));
        for (int64_t i = starts[var]; i < starts[var + 1]; i++)
            write_line(file, "", name, model_name(model, model->rows.at[entries[i].var].name),
                       entries[i].coef);
    }
    if (integer)
        write_marker(file, false);
    free(entries);
    free(starts);
}

// Writes a section's header before its first line.
static void open_section(FILE *file, const char **header) {
    fputs(*header, file);
    *header = "";
}

static void write_sides(FILE *file, const Model *model) {
    fputs("RHS\n", file);
    if (model->offset != 0)
        write_line(file, "", "RHS", model_name(model, model->objective_name),
                   -users_cost(model, model->offset));
    VEC_EACH (row, model->rows) {
        double rhs = sense(row) == 'L' ? row->upper : row->lower;
        if (rhs != 0)
            write_line(file, "", "RHS", model_name(model, row->name), rhs);
    }
    const char *header = "RANGES\n";
    VEC_EACH (row, model->rows) {
        if (!is_range(row))
            continue;
        open_section(file, &header);
        write_line(file, "", "RANGE", model_name(model, row->name), row->upper - row->lower);
    }
}

// Leaves nothing to the defaults on which readers differ: the upper bound of an integer, and the
// lower bound under a negative upper bound.
static void write_bounds(FILE *file, const Variable *variable, const char *name) {
    if (variable->lower == variable->upper && !variable->semi) {
        write_line(file, "FX", "BOUND", name, variable->lower);
        return;
    }
    bool unbounded = isinf(variable->lower) && isinf(variable->upper);
    if (isinf(variable->lower))
        fprintf(file, " %s BOUND     %s\n", unbounded ? "FR" : "MI", name);
    else if (variable->lower != 0 || variable->upper < 0)
        write_line(file, "LO", "BOUND", name, variable->lower);
    if (variable->semi && variable->upper != 0)
        write_line(file, "SC", "BOUND", name, variable->upper);
    else if (isfinite(variable->upper))
        write_line(file, "UP", "BOUND", name, variable->upper);
    else if (variable->kind == VAR_INTEGER && !unbounded)
        fprintf(file, " PL BOUND     %s\n", name);
    if (variable->semi && variable->upper == 0) { // SC 0 would mean no upper bound
        write_line(file, "SC", "BOUND", name, 1);
        write_line(file, "UP", "BOUND", name, 0);
    }
}

static void write_sets(FILE *file, const Model *model) {
    const char *header = "SOS\n";
    VEC_EACH (set, model->sos) {
        open_section(file, &header);
        fprintf(file, " S%d %s\n", set->type, model_name(model, set->name));
        for (int i = set->start; i < set->start + set->size; i++)
            fprintf(file, "    %-8s  %s\n", variable_name(model, model->terms.at[i].var),
                    real_text(model->terms.at[i].coef).text);
    }
}

static void write_indicators(FILE *file, const Model *model) {
    const char *header = "INDICATORS\n";
    VEC_EACH (row, model->rows) {
        if (row->condition == NO_LIT)
            continue;
        open_section(file, &header);
        write_line(file, "IF", model_name(model, row->name),
                   variable_name(model, lit_var(row->condition)), !lit_negated(row->condition));
    }
}

static void write_mps(FILE *file, const Model *model) {
    fprintf(file, "NAME          %s\n", model->name ? model_name(model, model->name) : "unnamed");
    if (model->maximize)
        fputs("OBJSENSE\n    MAX\n", file);
    fprintf(file, "ROWS\n N  %s\n", model_name(model, model->objective_name));
    VEC_EACH (row, model->rows)
        fprintf(file, " %c  %s\n", sense(row), model_name(model, row->name));
    write_columns(file, model);
    write_sides(file, model);
    const char *header = "BOUNDS\n";
    VEC_EACH (variable, model->variables) {
        if (variable->kind != VAR_INTEGER && variable->lower == 0 && isinf(variable->upper))
            continue;
        open_section(file, &header);
        write_bounds(file, variable, model_name(model, variable->name));
    }
    write_sets(file, model);
    write_indicators(file, model);
    fputs("ENDATA\n", file);
}

const Writer mps_writer = {'*', holds_name, holds_range, write_mps};
