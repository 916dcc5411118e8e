#include "model/array_closure.h"

#include "base/table.h"

typedef struct {
    Model *model;
    Table reads;       // the select atoms, by their arguments
    int *selects;      // by sort: its select symbol, or -1
    IntVec *constants; // by small sort: a variable for each of its values, once they are needed
} Closure;

int sort_size(const Model *model, int sort) {
    Sort shape = model->sorts.at[sort];
    if (shape.kind == SORT_FINITE)
        return shape.size;
    if (shape.kind != SORT_ARRAY)
        return shape.kind == SORT_BOOL ? 2 : ENDLESS_SORT;
    int elements = sort_size(model, shape.element);
    if (elements == ENDLESS_SORT)
        return ENDLESS_SORT;
    int64_t size = 1;
    for (int left = sort_size(model, shape.index); left > 0 && size < ENDLESS_SORT; left--)
        size *= elements;
    return (int)MIN(size, ENDLESS_SORT);
}

bool sort_is_small(const Model *model, int sort) {
    return model->sorts.at[sort].kind == SORT_FINITE || sort_size(model, sort) <= SMALL_SORT;
}

static Var add_variable(Model *model, int sort) {
    SortKind kind = model->sorts.at[sort].kind;
    if (kind == SORT_BOOL)
        return model_add_boolean(model);
    Var var = kind == SORT_FINITE
                  ? model_add_variable(model, VAR_INTEGER, 0, sort_size(model, sort) - 1, NULL)
                  : model_add_variable(model, sort_variable_kind(kind), -INFINITY, INFINITY, NULL);
    model->variables.at[var].sort = sort;
    model->variables.at[var].auxiliary = true;
    return var;
}

static uint32_t hash_read(Var array, Argument index) {
    return hash_mix(hash_mix((uint32_t)array, (uint64_t)index.var), (uint64_t)index.offset);
}

static void add_read(Closure *closure, Var array, Argument index, Var result) {
    Model *model = closure->model;
    int *symbol = &closure->selects[model->variables.at[array].sort];
    if (*symbol < 0)
        *symbol = model_add_symbol(model, SYMBOL_SELECT, "select");
    int atom = model_add_atom(model, *symbol, result, (Argument[]){{array, 0}, index}, 2);
    table_insert(&closure->reads, hash_read(array, index), atom);
}

static void ensure_read(Closure *closure, Var array, Argument index) {
    Model *model = closure->model;
    TABLE_EACH (atom, &closure->reads, hash_read(array, index)) {
        const Argument *read = model->arguments.at + model->atoms.at[atom].start;
        if (read[0].var == array && read[1].var == index.var && read[1].offset == index.offset)
            return;
    }
    int element = model->sorts.at[model->variables.at[array].sort].element;
    add_read(closure, array, index, add_variable(model, element));
}

static const IntVec *constants_of(Closure *closure, int sort);

// Makes `var` the value with this number: its digits are the elements.
static void spell_array(Closure *closure, Var var, Sort shape, int number) {
    const IntVec *elements = constants_of(closure, shape.element);
    const IntVec *indices = constants_of(closure, shape.index);
    for (int i = 0; i < indices->size; i++, number /= elements->size)
        add_read(closure, var, (Argument){indices->at[i], 0},
                 elements->at[number % elements->size]);
}

static const IntVec *constants_of(Closure *closure, int sort) {
    Model *model = closure->model;
    IntVec *constants = &closure->constants[sort];
    for (int number = constants->size; number < sort_size(model, sort); number++) {
        Var var = add_variable(model, sort);
        VEC_PUSH(*constants, var);
        if (model->sorts.at[sort].kind != SORT_ARRAY)
            model->variables.at[var].lower = model->variables.at[var].upper = number;
        else
            spell_array(closure, var, model->sorts.at[sort], number);
    }
    return constants;
}

static void read_everywhere(Closure *closure, Var var) {
    const Model *model = closure->model;
    if (model->variables.at[var].kind != VAR_ABSTRACT)
        return;
    Sort shape = model->sorts.at[model->variables.at[var].sort];
    if (shape.kind != SORT_ARRAY || !sort_is_small(model, shape.index))
        return;
    const IntVec *indices = constants_of(closure, shape.index);
    VEC_EACH (index, *indices)
        ensure_read(closure, var, (Argument){*index, 0});
}

static void index_reads(Closure *closure) {
    const Model *model = closure->model;
    for (int i = 0; i < model->atoms.size; i++) {
        Atom atom = model->atoms.at[i];
        if (model->symbols.at[atom.symbol].kind != SYMBOL_SELECT)
            continue;
        const Argument *read = model->arguments.at + atom.start;
        closure->selects[model->variables.at[read[0].var].sort] = atom.symbol;
        table_insert(&closure->reads, hash_read(read[0].var, read[1]), i);
    }
}

void model_close_arrays(Model *model) {
    Closure closure = {.model = model,
                       .selects = NEW_ARRAY(int, model->sorts.size),
                       .constants = NEW_ARRAY(IntVec, model->sorts.size)};
    for (int sort = 0; sort < model->sorts.size; sort++)
        closure.selects[sort] = -1;
    index_reads(&closure);
    for (int i = 0; i < model->atoms.size; i++) {
        Atom atom = model->atoms.at[i];
        if (model->symbols.at[atom.symbol].kind == SYMBOL_STORE)
            ensure_read(&closure, model->arguments.at[atom.start].var,
                        model->arguments.at[atom.start + 1]);
    }
    // This reaches the variables that it adds, too: elements may be arrays.
    for (Var var = 0; var < model->variables.size; var++)
        read_everywhere(&closure, var);

    for (int sort = 0; sort < model->sorts.size; sort++)
        VEC_FREE(closure.constants[sort]);
    free(closure.constants);
    free(closure.selects);
    table_free(&closure.reads);
}
