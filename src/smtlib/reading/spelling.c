#include "smtlib/reading/spelling.h"

#include "smtlib/reading/lexer.h"

static bool is_reserved(const char *name) {
    static const char *const RESERVED[] = {"!",      "_",   "as",    "exists",
                                           "forall", "let", "match", "par"};
    for (int i = 0; i < COUNT_OF(RESERVED); i++)
        if (strcmp(name, RESERVED[i]) == 0)
            return true;
    return false;
}

void print_symbol(CharVec *out, const char *name) {
    if (is_simple_symbol(name) && !is_reserved(name))
        text_add(out, name);
    else
        text_format(out, "|%s|", name);
}

void print_sort(CharVec *out, const Signature *signature, int sort) {
    const SortEntry *entry = &signature->sorts.at[sort];
    text_add(out, entry->size ? "(" : "");
    print_symbol(out, name_text(signature, entry->constructor));
    for (int i = 0; i < entry->size; i++) {
        text_add(out, " ");
        print_sort(out, signature, signature->lists.at[entry->start + i]);
    }
    text_add(out, entry->size ? ")" : "");
}
