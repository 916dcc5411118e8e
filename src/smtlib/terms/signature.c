#include "smtlib/terms/signature.h"

static const char *const WORDS[] = {
#define WORD(word, text) text,
#define OPERATOR(word, text, least, most, sort) text,
#include "smtlib/terms/words.def"
};

void signature_init(Signature *signature) {
    *signature = (Signature){0};
    for (int i = 0; i < WORD_COUNT; i++)
        signature_name(signature, WORDS[i], strlen(WORDS[i]));
    signature_sort(signature, WORD_INT, NULL, 0);
    signature_sort(signature, WORD_BOOL, NULL, 0);
    signature_define(signature, (Meaning){MEANING_SORT, WORD_INT, .value = WORD_INT});
    signature_define(signature, (Meaning){MEANING_SORT, WORD_BOOL, .value = WORD_BOOL});
    // A logic without arrays or reals leaves their names to the script.
    signature_define(signature, (Meaning){MEANING_SORT, WORD_REAL, WORD_REAL, .yields = true});
    signature_define(signature,
                     (Meaning){MEANING_SORT, WORD_ARRAY, WORD_ARRAY, .arity = 2, .yields = true});
    int integer = signature_list(signature, (int[]){INT_SORT}, 1);
    VEC_PUSH(signature->functions, (Function){WORD_DIV, INT_SORT, integer, 1, false});
    VEC_PUSH(signature->functions, (Function){WORD_MOD, INT_SORT, integer, 1, false});
    VEC_PUSH(signature->functions, (Function){.name = WORD_DIVIDE, .arity = ANY_ARITY});
    while (signature->functions.size < FIRST_FUNCTION) // their terms tell their sorts
        VEC_PUSH(signature->functions, (Function){.name = WORD_CONST, .arity = ANY_ARITY});
}

void signature_free(Signature *signature) {
    VEC_FREE(signature->text);
    VEC_FREE(signature->names);
    VEC_FREE(signature->sorts);
    VEC_FREE(signature->functions);
    VEC_FREE(signature->meanings);
    VEC_FREE(signature->lists);
    table_free(&signature->name_index);
    table_free(&signature->sort_index);
}

static int *meaning_slot(Signature *signature, const Meaning *meaning) {
    Name *name = &signature->names.at[meaning->name];
    bool of_sort = meaning->kind == MEANING_SORT || meaning->kind == MEANING_SORT_MACRO;
    return of_sort ? &name->sort_meaning : &name->term_meaning;
}

SignatureMark signature_mark(const Signature *signature) {
    return (SignatureMark){signature->functions.size, signature->meanings.size};
}

void signature_restore(Signature *signature, SignatureMark mark) {
    signature->functions.size = mark.functions;
    while (signature->meanings.size > mark.meanings) {
        Meaning meaning = VEC_POP(signature->meanings);
        *meaning_slot(signature, &meaning) = meaning.hidden;
    }
}

int signature_name(Signature *signature, const char *text, size_t size) {
    uint32_t hash = hash_bytes(text, size);
    TABLE_EACH (name, &signature->name_index, hash) {
        const char *known = name_text(signature, name);
        if (strncmp(known, text, size) == 0 && known[size] == '\0')
            return name;
    }
    table_insert(&signature->name_index, hash, signature->names.size);
    VEC_PUSH(signature->names, (Name){signature->text.size, NO_MEANING, NO_MEANING, NO_EXPR});
    VEC_APPEND(signature->text, text, size);
    VEC_PUSH(signature->text, '\0');
    return signature->names.size - 1;
}

static Sort sort_shape(int constructor, const int *arguments, int count) {
    if (constructor == WORD_ARRAY && count == 2)
        return (Sort){SORT_ARRAY, arguments[0], arguments[1], 0};
    return (Sort){.kind = constructor == WORD_INT    ? SORT_INT
                          : constructor == WORD_BOOL ? SORT_BOOL
                          : constructor == WORD_REAL ? SORT_REAL
                                                     : SORT_DECLARED};
}

int signature_sort(Signature *signature, int constructor, const int *arguments, int count) {
    uint32_t hash = hash_mix(0, (uint64_t)constructor);
    int weight = 1;
    for (int i = 0; i < count; i++) {
        hash = hash_mix(hash, (uint64_t)arguments[i]);
        weight += signature->sorts.at[arguments[i]].weight;
    }
    TABLE_EACH (sort, &signature->sort_index, hash) {
        const SortEntry *known = &signature->sorts.at[sort];
        if (known->constructor == constructor && known->size == count &&
            (count == 0 || memcmp(&signature->lists.at[known->start], arguments,
                                  (size_t)count * sizeof *arguments) == 0))
            return sort;
    }
    table_insert(&signature->sort_index, hash, signature->sorts.size);
    VEC_PUSH(signature->sorts,
             (SortEntry){sort_shape(constructor, arguments, count), constructor,
                         signature_list(signature, arguments, count), count, weight, 0});
    return signature->sorts.size - 1;
}

int signature_alias(Signature *signature, int name) {
    VEC_PUSH(signature->names,
             (Name){signature->names.at[name].text, NO_MEANING, NO_MEANING, NO_EXPR});
    return signature->names.size - 1;
}

int signature_enumeration(Signature *signature, int name, const int *elements, int count) {
    VEC_PUSH(signature->sorts, (SortEntry){.shape = {.kind = SORT_FINITE, .size = count},
                                           .constructor = signature_alias(signature, name),
                                           .weight = 1,
                                           .elements = signature_list(signature, elements, count)});
    return signature->sorts.size - 1;
}

int enumeration_size(const Signature *signature, const Exprs *exprs, Expr term) {
    const ExprNode *node = expr_node(exprs, term);
    int sort = INT_SORT;
    if (node->kind == EXPR_APPLY)
        sort = signature->functions.at[node->payload].sort;
    else if (node->kind == EXPR_SELECT)
        sort = signature->sorts.at[expr_sort(exprs, expr_argument(exprs, term, 0))].shape.element;
    Sort shape = signature->sorts.at[sort].shape;
    return shape.kind == SORT_FINITE ? shape.size : 0;
}

int signature_list(Signature *signature, const int *sorts, int count) {
    VEC_APPEND(signature->lists, sorts, count);
    return signature->lists.size - count;
}

bool signature_is_free(const Signature *signature, int meaning) {
    return meaning == NO_MEANING || signature->meanings.at[meaning].yields;
}

bool signature_is_visible(const Signature *signature, int function) {
    const Function *entry = &signature->functions.at[function];
    if (function < FIRST_FUNCTION || entry->foreign)
        return false;
    const Meaning *meaning = &signature->meanings.at[signature->names.at[entry->name].term_meaning];
    return meaning->kind == MEANING_FUNCTION && meaning->value == function;
}

void signature_define(Signature *signature, Meaning meaning) {
    meaning.hidden = *meaning_slot(signature, &meaning);
    *meaning_slot(signature, &meaning) = signature->meanings.size;
    VEC_PUSH(signature->meanings, meaning);
}

void signature_declare(Signature *signature, Function function) {
    signature_define(signature, (Meaning){.kind = MEANING_FUNCTION,
                                          .name = function.name,
                                          .value = signature->functions.size});
    VEC_PUSH(signature->functions, function);
}
