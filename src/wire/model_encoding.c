// A model is written constraint by constraint and rebuilt with the model's own adders, so every
// index in a decoded model is in range.
#include "wire/encoding.h"

#include <zlib.h>

// NO_VAR and NO_LIT are -1, so optional indices travel one higher.
static void put_optional(ByteVec *out, int index) {
    put_uint(out, (uint64_t)(index + 1LL));
}

static int get_optional(Reader *in, int64_t limit) {
    return get_below(in, limit + 1) - 1;
}

static Lit get_condition(Reader *in, const Model *model) {
    return get_optional(in, 2LL * model->variables.size);
}

static void put_signature(ByteVec *out, const Model *model) {
    put_uint(out, (uint64_t)model->sorts.size);
    VEC_EACH (sort, model->sorts) {
        put_uint(out, sort->kind);
        if (sort->kind == SORT_ARRAY) {
            put_uint(out, (uint64_t)sort->index);
            put_uint(out, (uint64_t)sort->element);
        } else if (sort->kind == SORT_FINITE) {
            put_uint(out, (uint64_t)sort->size - 1);
        }
    }
    put_uint(out, (uint64_t)model->symbols.size);
    VEC_EACH (symbol, model->symbols) {
        put_uint(out, symbol->kind);
        put_string(out, model_name(model, symbol->name));
    }
}

static void get_signature(Reader *in, Model *model) {
    for (int count = get_count(in); count > 0; count--) {
        Sort sort = {.kind = get_below(in, SORT_REAL + 1)};
        if (sort.kind == SORT_ARRAY) {
            sort.index = get_below(in, model->sorts.size);
            sort.element = get_below(in, model->sorts.size);
        } else if (sort.kind == SORT_FINITE) {
            sort.size = 1 + get_below(in, INT32_MAX);
        }
        VEC_PUSH(model->sorts, sort);
    }
    for (int count = get_count(in); count > 0; count--) {
        SymbolKind kind = get_below(in, SYMBOL_FOREIGN + 1);
        char *name = get_string(in);
        model_add_symbol(model, kind, name);
        free(name);
    }
}

static void put_variables(ByteVec *out, const Model *model) {
    put_uint(out, (uint64_t)model->variables.size);
    VEC_EACH (variable, model->variables) {
        put_real(out, variable->lower);
        put_real(out, variable->upper);
        put_real(out, variable->cost);
        put_uint(out, variable->kind);
        put_uint(out, variable->semi);
        put_uint(out, variable->auxiliary);
        if (variable->kind == VAR_ABSTRACT)
            put_uint(out, (uint64_t)variable->sort);
    }
}

static void get_variables(Reader *in, Model *model) {
    VEC_RESIZE(model->variables, get_count(in));
    VEC_EACH (variable, model->variables) {
        variable->lower = get_real(in);
        variable->upper = get_real(in);
        variable->cost = get_finite(in);
        variable->kind = get_below(in, VAR_ABSTRACT + 1);
        variable->semi = get_bool(in);
        variable->auxiliary = get_bool(in);
        if (variable->kind == VAR_ABSTRACT)
            variable->sort = get_below(in, model->sorts.size);
    }
}

static void put_terms(ByteVec *out, const Model *model, int start, int size) {
    put_uint(out, (uint64_t)size);
    for (int i = start; i < start + size; i++) {
        put_uint(out, (uint64_t)model->terms.at[i].var);
        put_real(out, model->terms.at[i].coef);
    }
}

static void get_terms(Reader *in, const Model *model, TermVec *terms) {
    for (int count = get_count(in); count > 0; count--) {
        Var var = get_below(in, model->variables.size);
        VEC_PUSH(*terms, (Term){var, get_finite(in)});
    }
}

static void put_rows(ByteVec *out, const Model *model) {
    put_uint(out, (uint64_t)model->rows.size);
    VEC_EACH (row, model->rows) {
        put_optional(out, row->condition);
        put_real(out, row->lower);
        put_real(out, row->upper);
        put_terms(out, model, row->start, row->size);
    }
    put_uint(out, (uint64_t)model->sos.size);
    VEC_EACH (set, model->sos) {
        put_uint(out, (uint64_t)set->type);
        put_terms(out, model, set->start, set->size);
    }
}

static void get_rows(Reader *in, Model *model) {
    TermVec terms = {0};
    for (int count = get_count(in); count > 0; count--) {
        Lit condition = get_condition(in, model);
        double lower = get_real(in), upper = get_real(in);
        VEC_CLEAR(terms);
        get_terms(in, model, &terms);
        for (int i = 1; i < terms.size; i++)
            reader_expect(in, terms.at[i - 1].var < terms.at[i].var);
        model_add_conditional_row(model, condition, terms.at, terms.size, lower, upper);
    }
    VEC_FREE(terms);
    for (int count = get_count(in); count > 0; count--) {
        Sos set = {.type = get_below(in, INT32_MAX), .start = model->terms.size};
        get_terms(in, model, &model->terms);
        set.size = model->terms.size - set.start;
        VEC_PUSH(model->sos, set);
    }
}

enum { WIDE_AT_MOST, WIDE_EQUAL, WIDE_BELOW };

static void put_wide_rows(ByteVec *out, const Model *model) {
    put_uint(out, (uint64_t)model->wide_rows.size);
    VEC_EACH (row, model->wide_rows) {
        put_optional(out, row->condition);
        put_uint(out, row->equality ? WIDE_EQUAL : row->strict ? WIDE_BELOW : WIDE_AT_MOST);
        put_num(out, &row->bound);
        put_uint(out, (uint64_t)row->size);
        for (int i = row->start; i < row->start + row->size; i++) {
            put_uint(out, (uint64_t)model->wide_terms.at[i].var);
            put_num(out, &model->wide_terms.at[i].coef);
        }
    }
}

static void get_wide_rows(Reader *in, Model *model) {
    VEC_RESIZE(model->wide_rows, get_count(in));
    VEC_EACH (row, model->wide_rows) {
        row->condition = get_condition(in, model);
        int relation = get_below(in, WIDE_BELOW + 1);
        row->equality = relation == WIDE_EQUAL;
        row->strict = relation == WIDE_BELOW;
        get_num(in, &row->bound);
        row->start = model->wide_terms.size;
        row->size = get_count(in);
        for (int i = 0; i < row->size; i++) {
            WideTerm term = {.var = get_below(in, model->variables.size)};
            get_num(in, &term.coef);
            VEC_PUSH(model->wide_terms, term);
        }
    }
}

static void put_logic(ByteVec *out, const Model *model) {
    put_uint(out, (uint64_t)model->clauses.size);
    VEC_EACH (clause, model->clauses) {
        put_uint(out, (uint64_t)clause->size);
        for (int i = clause->start; i < clause->start + clause->size; i++)
            put_uint(out, (uint64_t)model->literals.at[i]);
    }
    put_uint(out, (uint64_t)model->equalities.size);
    VEC_EACH (equality, model->equalities) {
        put_uint(out, (uint64_t)equality->literal);
        put_uint(out, (uint64_t)equality->x);
        put_optional(out, equality->y);
        put_real(out, equality->offset);
    }
}

static void get_logic(Reader *in, Model *model) {
    int64_t variables = model->variables.size;
    VEC_RESIZE(model->clauses, get_count(in));
    VEC_EACH (clause, model->clauses) {
        *clause = (Clause){model->literals.size, get_count(in)};
        for (int i = 0; i < clause->size; i++)
            VEC_PUSH(model->literals, get_below(in, 2 * variables));
    }
    VEC_RESIZE(model->equalities, get_count(in));
    VEC_EACH (equality, model->equalities) {
        equality->literal = get_below(in, 2 * variables);
        equality->x = get_below(in, variables);
        equality->y = get_optional(in, variables);
        equality->offset = get_finite(in);
    }
}

static void put_atoms(ByteVec *out, const Model *model) {
    put_uint(out, (uint64_t)model->atoms.size);
    VEC_EACH (atom, model->atoms) {
        put_uint(out, (uint64_t)atom->symbol);
        put_optional(out, atom->result);
        put_uint(out, (uint64_t)atom->size);
        for (int i = atom->start; i < atom->start + atom->size; i++) {
            put_optional(out, model->arguments.at[i].var);
            put_int(out, model->arguments.at[i].offset);
        }
    }
}

static void get_atoms(Reader *in, Model *model) {
    VEC_RESIZE(model->atoms, get_count(in));
    VEC_EACH (atom, model->atoms) {
        atom->symbol = get_below(in, model->symbols.size);
        atom->result = get_optional(in, model->variables.size);
        atom->start = model->arguments.size;
        atom->size = get_count(in);
        for (int i = 0; i < atom->size; i++) {
            Var var = get_optional(in, model->variables.size);
            VEC_PUSH(model->arguments, (Argument){var, get_int(in)});
        }
    }
}

static void put_orderings(ByteVec *out, const Model *model) {
    put_uint(out, (uint64_t)model->orderings.size);
    VEC_EACH (ordering, model->orderings) {
        put_uint(out, (uint64_t)ordering->size);
        for (int i = ordering->start; i < ordering->start + ordering->size; i++) {
            put_uint(out, (uint64_t)model->pairs.at[i].x);
            put_uint(out, (uint64_t)model->pairs.at[i].y);
        }
    }
}

static void get_orderings(Reader *in, Model *model) {
    VEC_RESIZE(model->orderings, get_count(in));
    VEC_EACH (ordering, model->orderings) {
        *ordering = (Ordering){model->pairs.size, get_count(in)};
        for (int i = 0; i < ordering->size; i++) {
            Var x = get_below(in, model->variables.size);
            VEC_PUSH(model->pairs, (OrderedPair){x, get_below(in, model->variables.size)});
        }
    }
}

// Orderings are announced by a bit, so that a model without them keeps its stored fingerprint.
enum { IS_EXACT = 1, HAS_ORDERINGS = 2 };

void put_model(ByteVec *out, const Model *model) {
    put_uint(out, (model->exact ? IS_EXACT : 0) | (model->orderings.size ? HAS_ORDERINGS : 0));
    put_uint(out, model->maximize);
    put_real(out, model->offset);
    put_signature(out, model);
    put_variables(out, model);
    put_rows(out, model);
    put_wide_rows(out, model);
    put_logic(out, model);
    put_atoms(out, model);
    if (model->orderings.size)
        put_orderings(out, model);
}

Model get_model(Reader *in) {
    int traits = get_below(in, (IS_EXACT | HAS_ORDERINGS) + 1);
    Model model = {.exact = traits & IS_EXACT};
    model.maximize = get_bool(in);
    model.offset = get_finite(in);
    get_signature(in, &model);
    get_variables(in, &model);
    get_rows(in, &model);
    get_wide_rows(in, &model);
    get_logic(in, &model);
    get_atoms(in, &model);
    if (traits & HAS_ORDERINGS)
        get_orderings(in, &model);
    return model;
}

uint64_t model_fingerprint(const Model *model) {
    ByteVec bytes = {0};
    put_model(&bytes, model);
    uint64_t print = (uint64_t)crc32(0, bytes.at, (uInt)bytes.size) << 32 |
                     adler32(1, bytes.at, (uInt)bytes.size);
    VEC_FREE(bytes);
    return print;
}
