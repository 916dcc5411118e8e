#include "smtlib/answering/print.h"

struct Element {
    int sort, number;
    Num label;
};

typedef struct {
    CharVec *out;
    Printer *printer;
    Interpretation *interpretation;
    const Signature *signature;
} Writer;

void print_integer(CharVec *out, const Num *value) {
    char *digits = num_to_string(value);
    text_format(out, *digits == '-' ? "(- %s)" : "%s", digits + (*digits == '-'));
    free(digits);
}

void print_real(CharVec *out, const Num *numerator, const Num *denominator) {
    Num top = {0}, bottom = {0}, common = {0};
    num_gcd(&common, numerator, denominator);
    num_floor_divide(&top, numerator, &common);
    num_floor_divide(&bottom, denominator, &common);
    bool negative = num_sign(&top) < 0;
    char *above = num_to_string(&top), *below = num_to_string(&bottom);
    text_add(out, negative ? "(- " : "");
    if (num_equals(&bottom, NUM(1)))
        text_format(out, "%s.0", above + negative);
    else
        text_format(out, "(/ %s.0 %s.0)", above + negative, below);
    text_add(out, negative ? ")" : "");
    free(above);
    free(below);
    num_free(&top);
    num_free(&bottom);
    num_free(&common);
}

static void write_real(CharVec *out, const Num *code) {
    Num top = {0}, bottom = {0};
    real_decode(&top, &bottom, code);
    print_real(out, &top, &bottom);
    num_free(&top);
    num_free(&bottom);
}

static const struct Element *find_element(Printer *printer, int sort, const Num *label) {
    uint32_t hash = hash_mix(num_hash(label), (uint64_t)sort);
    TABLE_EACH (id, &printer->index, hash)
        if (printer->elements.at[id].sort == sort &&
            num_equals(&printer->elements.at[id].label, label))
            return &printer->elements.at[id];
    VEC_RESIZE(printer->counts, MAX(printer->counts.size, sort + 1));
    table_insert(&printer->index, hash, printer->elements.size);
    VEC_PUSH(printer->elements, (struct Element){sort, printer->counts.at[sort]++, {0}});
    num_set(&VEC_LAST(printer->elements).label, label);
    return &VEC_LAST(printer->elements);
}

static void write_element(CharVec *out, const Signature *signature, const struct Element *element) {
    const SortEntry *sort = &signature->sorts.at[element->sort];
    CharVec name = {0};
    text_add(&name, name_text(signature, sort->constructor));
    if (sort->size > 0)
        text_format(&name, "!%d", element->sort);
    text_format(&name, "!val!%d", element->number);
    print_symbol(out, name.at);
    VEC_FREE(name);
}

static void write_value(const Writer *writer, int sort, const Num *value);

static void write_array(const Writer *writer, int sort, const Num *array) {
    Sort shape = writer->signature->sorts.at[sort].shape;
    ArrayValues *arrays = writer->interpretation->arrays;
    ArrayCellVec cells = {0};
    array_values_cells(arrays, sort, array, &cells);
    for (int i = 0; i < cells.size; i++)
        text_add(writer->out, "(store ");
    text_add(writer->out, "((as const ");
    print_sort(writer->out, writer->signature, sort);
    text_add(writer->out, ") ");
    write_value(writer, shape.element, array_values_default(arrays, sort, array));
    text_add(writer->out, ")");
    VEC_EACH (cell, cells) {
        text_add(writer->out, " ");
        write_value(writer, shape.index, cell->index);
        text_add(writer->out, " ");
        write_value(writer, shape.element, cell->element);
        text_add(writer->out, ")");
    }
    VEC_FREE(cells);
}

// The sort is named too, if the name alone would not read back as this element.
static void write_enumerated(const Writer *writer, int sort, const Num *position) {
    const Signature *signature = writer->signature;
    int name = signature->lists.at[signature->sorts.at[sort].elements + position->small];
    int meaning = signature->names.at[name].term_meaning;
    bool shared = meaning != NO_MEANING &&
                  !signature_is_free(signature, signature->meanings.at[meaning].hidden);
    text_add(writer->out, shared ? "(as " : "");
    print_symbol(writer->out, name_text(signature, name));
    if (!shared)
        return;
    text_add(writer->out, " ");
    print_sort(writer->out, signature, sort);
    text_add(writer->out, ")");
}

static void write_value(const Writer *writer, int sort, const Num *value) {
    switch (writer->signature->sorts.at[sort].shape.kind) {
    case SORT_INT:
        print_integer(writer->out, value);
        break;
    case SORT_REAL:
        write_real(writer->out, value);
        break;
    case SORT_BOOL:
        text_add(writer->out, num_sign(value) ? "true" : "false");
        break;
    case SORT_DECLARED:
        write_element(writer->out, writer->signature, find_element(writer->printer, sort, value));
        break;
    case SORT_ARRAY:
        write_array(writer, sort, value);
        break;
    case SORT_FINITE:
        write_enumerated(writer, sort, value);
        break;
    }
}

void print_value(CharVec *out, Printer *printer, Interpretation *interpretation,
                 const Signature *signature, const Exprs *exprs, Expr term, const Num *value) {
    write_value(&(Writer){out, printer, interpretation, signature}, expr_sort(exprs, term), value);
}

static void write_case(const Writer *writer, const Function *function, const Num *numbers) {
    text_add(writer->out, function->arity > 1 ? "(ite (and " : "(ite ");
    for (int i = 0; i < function->arity; i++) {
        text_format(writer->out, "%s(= x!%d ", i ? " " : "", i);
        write_value(writer, function_argument_sort(writer->signature, function, i), &numbers[i]);
        text_add(writer->out, ")");
    }
    text_add(writer->out, function->arity > 1 ? ") " : " ");
    write_value(writer, function->sort, &numbers[function->arity]);
    text_add(writer->out, "\n      ");
}

static void write_table(const Writer *writer, int index) {
    const Interpretation *interpretation = writer->interpretation;
    const Function *function = &writer->signature->functions.at[index];
    const Num *blank = array_values_blank(interpretation->arrays, function->sort);
    int cases = 0;
    for (int at = interpretation_last_point(interpretation, index); at != NO_POINT;
         at = interpretation->points.at[at].previous) {
        const Num *numbers = &interpretation->numbers.at[interpretation->points.at[at].start];
        if (num_equals(&numbers[function->arity], blank))
            continue;
        write_case(writer, function, numbers);
        cases++;
    }
    write_value(writer, function->sort, blank);
    for (int i = 0; i < cases; i++)
        text_add(writer->out, ")");
}

static void write_definition(const Writer *writer, int index) {
    const Signature *signature = writer->signature;
    const Function *function = &signature->functions.at[index];
    text_add(writer->out, "  (define-fun ");
    print_symbol(writer->out, name_text(signature, function->name));
    text_add(writer->out, " (");
    for (int i = 0; i < function->arity; i++) {
        text_format(writer->out, "%s(x!%d ", i ? " " : "", i);
        print_sort(writer->out, signature, function_argument_sort(signature, function, i));
        text_add(writer->out, ")");
    }
    text_add(writer->out, ") ");
    print_sort(writer->out, signature, function->sort);
    text_add(writer->out, "\n    ");
    if (function->arity == 0)
        write_value(writer, function->sort,
                    interpretation_constant(writer->interpretation, index, function->sort));
    else
        write_table(writer, index);
    text_add(writer->out, ")\n");
}

static void write_extra(CharVec *out, const Extra *extra) {
    Num value = {0};
    num_set_int(&value, extra->value);
    text_add(out, "  (define-fun ");
    print_symbol(out, extra->name);
    text_add(out, " () Int\n    ");
    print_integer(out, &value);
    text_add(out, ")\n");
    num_free(&value);
}

void print_model(CharVec *out, Printer *printer, Interpretation *interpretation,
                 const Signature *signature) {
    interpretation_update(interpretation, signature);
    CharVec definitions = {0};
    Writer writer = {&definitions, printer, interpretation, signature};
    for (int i = FIRST_FUNCTION; i < signature->functions.size; i++)
        if (signature_is_visible(signature, i))
            write_definition(&writer, i);
    VEC_EACH (extra, interpretation->solution->extras)
        write_extra(&definitions, extra);
    text_add(out, "(\n");
    VEC_EACH (element, printer->elements) {
        text_add(out, "  (declare-fun ");
        write_element(out, signature, element);
        text_add(out, " () ");
        print_sort(out, signature, element->sort);
        text_add(out, ")\n");
    }
    text_add(out, text_terminate(&definitions));
    text_add(out, ")");
    VEC_FREE(definitions);
}

void printer_free(Printer *printer) {
    VEC_EACH (element, printer->elements)
        num_free(&element->label);
    VEC_FREE(printer->elements);
    VEC_FREE(printer->counts);
    table_free(&printer->index);
}
