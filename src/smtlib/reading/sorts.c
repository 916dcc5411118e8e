#include "smtlib/reading/parser.h"
#include "smtlib/reading/reals.h"
#include "smtlib/reading/spelling.h"

// How many names it may take to write a sort out. This also bounds the recursion on sorts.
enum { HEAVIEST_SORT = 500 };

static int too_heavy(Parser *parser) {
    parser_fail(parser, "a sort may be made of at most %d names", HEAVIEST_SORT);
    return NO_SORT;
}

static int make_sort(Parser *parser, int constructor, const IntVec *arguments) {
    if (constructor == WORD_ARRAY && arguments->size == 2 &&
        parser->signature.sorts.at[arguments->at[1]].shape.size == 1) {
        parser_fail(parser, "arrays of an enumeration with one element are not supported");
        return NO_SORT;
    }
    if (constructor == WORD_REAL)
        return real_sort(parser);
    int sort = signature_sort(&parser->signature, constructor, arguments->at, arguments->size);
    return parser->signature.sorts.at[sort].weight <= HEAVIEST_SORT ? sort : too_heavy(parser);
}

static int instantiate(Parser *parser, int pattern, const int *parameters) {
    SortEntry entry = parser->signature.sorts.at[pattern];
    if (entry.constructor < 0)
        return parameters[-1 - entry.constructor];
    if (entry.size == 0)
        return pattern;
    IntVec arguments = {0};
    int sort = pattern;
    for (int i = 0; i < entry.size && sort != NO_SORT; i++) {
        sort = instantiate(parser, parser->signature.lists.at[entry.start + i], parameters);
        VEC_PUSH(arguments, sort);
    }
    if (sort != NO_SORT)
        sort = make_sort(parser, entry.constructor, &arguments);
    VEC_FREE(arguments);
    return sort;
}

// (Array I J E), as Z3 writes it, is (Array I (Array J E)).
static int nest_arrays(Parser *parser, const IntVec *arguments) {
    int sort = VEC_LAST(*arguments);
    for (int i = arguments->size - 2; i >= 0 && sort != NO_SORT; i--)
        sort = make_sort(parser, WORD_ARRAY, &(IntVec){(int[]){arguments->at[i], sort}, 2, 2});
    return sort;
}

static int apply_sort(Parser *parser, int name, const IntVec *arguments) {
    const Signature *signature = &parser->signature;
    for (int i = 0; i < parser->sort_parameters.size && arguments->size == 0; i++)
        if (parser->sort_parameters.at[i] == name)
            return make_sort(parser, -1 - i, arguments);
    int index = signature->names.at[name].sort_meaning;
    if (index == NO_MEANING) {
        parser_unknown(parser, "sort", name);
        return NO_SORT;
    }
    Meaning meaning = signature->meanings.at[index];
    if (meaning.kind == MEANING_SORT && meaning.value == WORD_ARRAY && arguments->size > 2)
        return nest_arrays(parser, arguments);
    if (meaning.arity != arguments->size) {
        parser_fail(parser, "sort '%.80s' takes %d arguments, not %d", name_text(signature, name),
                    meaning.arity, arguments->size);
        return NO_SORT;
    }
    if (meaning.kind == MEANING_SORT)
        return make_sort(parser, meaning.value, arguments);
    return arguments->size ? instantiate(parser, meaning.value, arguments->at) : meaning.value;
}

static int parse_nested(Parser *parser, int room);

static bool parse_arguments(Parser *parser, int room, IntVec *arguments) {
    while (lexer_next(&parser->lexer) != TOKEN_CLOSE) {
        bool fits = room > 0 && arguments->size < HEAVIEST_SORT;
        VEC_PUSH(*arguments, fits ? parse_nested(parser, room - 1) : too_heavy(parser));
        if (VEC_LAST(*arguments) == NO_SORT)
            return false;
    }
    return true;
}

static int parse_nested(Parser *parser, int room) {
    bool compound = parser->lexer.token == TOKEN_OPEN;
    int name = compound ? parse_next_symbol(parser) : parse_symbol(parser);
    if (compound && name == WORD_INDEXED) {
        if ((name = parse_next_symbol(parser)) != NO_SYMBOL)
            parser_unknown(parser, "indexed sort", name);
        return NO_SORT;
    }
    IntVec arguments = {0};
    bool read = name != NO_SYMBOL && (!compound || parse_arguments(parser, room, &arguments));
    int sort = read ? apply_sort(parser, name, &arguments) : NO_SORT;
    VEC_FREE(arguments);
    return sort;
}

int parse_sort(Parser *parser) {
    return parse_nested(parser, HEAVIEST_SORT);
}

int parse_next_sort(Parser *parser) {
    lexer_next(&parser->lexer);
    return parse_sort(parser);
}

bool parser_check_sort(Parser *parser, Expr term, int sort, const char *role) {
    if (term == NO_EXPR || sort == NO_SORT)
        return false;
    if (expr_sort(&parser->exprs, term) == sort)
        return true;
    CharVec sorts = {0};
    print_sort(&sorts, &parser->signature, expr_sort(&parser->exprs, term));
    text_add(&sorts, ", not ");
    print_sort(&sorts, &parser->signature, sort);
    parser_fail(parser, "%s has sort %s", role, sorts.at);
    VEC_FREE(sorts);
    return false;
}
