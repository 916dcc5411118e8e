#include "formats/cop.h"
#include "formats/writer.h"

#include <inttypes.h>

// A reader would take 0xa0 for a part of a no-break space.
static bool needs_escape(char c) {
    return (uint8_t)c < ' ' || c == '"' || c == '\\' || c == '\x7f' || c == '\xa0';
}

static void write_name(FILE *file, const char *name) {
    bool bare = *name && !strchr("@-#", *name);
    for (const char *at = name; *at; at++)
        bare &= *at != ' ' && !needs_escape(*at);
    bool torn = !bare && strchr(name, '\xa0');
    fputs(bare ? " " : " \"", file);
    for (; *name; name++) {
        // One escaped byte of a character would leave the others invalid as UTF-8.
        bool in_sequence = (uint8_t)*name >= 0x80 && torn;
        if (needs_escape(*name) || in_sequence)
            fprintf(file, "\\x%02x", (uint8_t)*name);
        else
            putc_unlocked(*name, file);
    }
    fputs(bare ? "" : "\"", file);
}

static void write_number(FILE *file, double number) {
    putc_unlocked(' ', file);
    fputs(isfinite(number) ? real_text(number).text : number > 0 ? "inf" : "-inf", file);
}

static void write_integer(FILE *file, const Num *integer) {
    char *digits = num_to_string(integer);
    fprintf(file, " %s", digits);
    free(digits);
}

static void write_mention(FILE *file, const Model *model, Var var) {
    if (var == NO_VAR)
        fputs(" -", file);
    else if (model->variables.at[var].name == NO_NAME)
        fprintf(file, " @%d", var);
    else
        write_name(file, variable_name(model, var));
}

static void write_literal(FILE *file, const Model *model, Lit lit) {
    if (lit == NO_LIT)
        return;
    write_mention(file, model, lit_var(lit));
    write_number(file, !lit_negated(lit));
}

static void write_terms(FILE *file, const Model *model, int start, int size) {
    for (int i = start; i < start + size; i++) {
        fputs(" ", file);
        write_number(file, model->terms.at[i].coef);
        write_mention(file, model, model->terms.at[i].var);
    }
    fputs("\n", file);
}

static int version_for(const Model *model) {
    VEC_EACH (row, model->wide_rows)
        if (row->name != NO_NAME)
            return COP_REALS_VERSION;
    return model_has_reals(model) ? COP_REALS_VERSION : COP_FIRST_VERSION;
}

static void write_head(FILE *file, const Model *model, int version) {
    fprintf(file, "coppice %d\n", version);
    if (model->name != NO_NAME) {
        fputs("name", file);
        write_name(file, model_name(model, model->name));
        fputs("\n", file);
    }
    fputs(model->exact ? "exact\n" : "", file);
    fputs(model->maximize ? "maximize" : "minimize", file);
    write_name(file, model_name(model, model->objective_name));
    write_number(file, users_cost(model, model->offset));
    fputs("\n", file);
}

static void write_variable(FILE *file, const Model *model, const Variable *variable) {
    fputs(variable->semi ? "semi" : "", file);
    fputs(variable->kind == VAR_INTEGER ? "integer" : model->exact ? "real" : "continuous", file);
    write_name(file, model_name(model, variable->name));
    write_number(file, variable->lower);
    write_number(file, variable->upper);
    write_number(file, users_cost(model, variable->cost));
    fputs("\n", file);
}

static void write_row(FILE *file, const Model *model, const Row *row) {
    fputs(row->condition == NO_LIT ? "row" : "indicator", file);
    write_name(file, model_name(model, row->name));
    write_literal(file, model, row->condition);
    write_number(file, row->lower);
    write_number(file, row->upper);
    write_terms(file, model, row->start, row->size);
}

static void write_wide_row(FILE *file, const Model *model, const WideRow *row, int version) {
    fputs(row->condition == NO_LIT ? "wide" : "wideindicator", file);
    if (version >= COP_REALS_VERSION)
        write_name(file, model_name(model, row->name));
    write_literal(file, model, row->condition);
    fputs(row->equality ? " =" : row->strict ? " <" : " <=", file);
    write_integer(file, &row->bound);
    for (int i = row->start; i < row->start + row->size; i++) {
        fputs(" ", file);
        write_integer(file, &model->wide_terms.at[i].coef);
        write_mention(file, model, model->wide_terms.at[i].var);
    }
    fputs("\n", file);
}

static void write_atom(FILE *file, const Model *model, const Atom *atom) {
    const Symbol *symbol = &model->symbols.at[atom->symbol];
    fputs(symbol->kind == SYMBOL_FUNCTION ? "call" : "atom", file);
    write_name(file, model_name(model, symbol->name));
    write_mention(file, model, atom->result);
    for (int i = atom->start; i < atom->start + atom->size; i++) {
        fputs(" ", file);
        write_mention(file, model, model->arguments.at[i].var);
        fprintf(file, " %" PRId64, model->arguments.at[i].offset);
    }
    fputs("\n", file);
}

void write_cop(FILE *file, const Model *model) {
    flockfile(file);
    int version = version_for(model);
    write_head(file, model, version);
    VEC_EACH (variable, model->variables)
        write_variable(file, model, variable);
    VEC_EACH (row, model->rows)
        write_row(file, model, row);
    VEC_EACH (row, model->wide_rows)
        write_wide_row(file, model, row, version);
    VEC_EACH (clause, model->clauses) {
        fputs("clause", file);
        for (int i = clause->start; i < clause->start + clause->size; i++)
            write_literal(file, model, model->literals.at[i]);
        fputs("\n", file);
    }
    VEC_EACH (set, model->sos) {
        fprintf(file, "sos%d", set->type);
        write_name(file, model_name(model, set->name));
        write_terms(file, model, set->start, set->size);
    }
    VEC_EACH (atom, model->atoms)
        write_atom(file, model, atom);
    fputs("end\n", file);
    funlockfile(file);
}
