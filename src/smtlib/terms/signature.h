// A script's names, sorts and functions, and what each name means in the current scope.
//
// Names and sorts are interned and last as long as the Signature. Functions and meanings form
// stacks, which a pop cuts back to a mark.
#pragma once

#include "model/model.h"
#include "smtlib/terms/expr.h"

// The first names of every Signature.
typedef enum {
#define WORD(word, text) WORD_##word,
#define OPERATOR(word, text, least, most, sort) WORD_##word,
#include "smtlib/terms/words.def"
    WORD_COUNT
} Word;

enum { NO_MEANING = -1, NO_SORT = -1, ANY_ARITY = -1 };

typedef struct {
    int text;                       // an offset into `text`
    int term_meaning, sort_meaning; // or NO_MEANING
    Expr local;                     // by let or as a parameter, or NO_EXPR
} Name;

typedef struct {
    Sort shape;      // as a Model wants it, which numbers its sorts in the same way
    int constructor; // a name; or -1 - n for the nth parameter of a define-sort
    int start, size; // its arguments, in `lists`
    int weight;      // how many names it takes to write
    int elements;    // of an enumeration: where their names start in `lists`
} SortEntry;

typedef struct {
    int name, sort;
    int start, arity; // the arguments' sorts, in `lists`
    bool foreign;     // over integers; its arity may be ANY_ARITY
} Function;

typedef enum {
    MEANING_FUNCTION,   // `value` is the function
    MEANING_MACRO,      // by define-fun: `value` is the body
    MEANING_LABEL,      // by :named: `value` is the term
    MEANING_ELEMENT,    // of an enumeration: `value` is the tagged term; it may hide another
    MEANING_SORT,       // by declare-sort: `value` is the name that its sorts are built with
    MEANING_SORT_MACRO, // by define-sort, or of an enumeration: `value` is the sort
} MeaningKind;

typedef struct {
    MeaningKind kind;
    int name, value;
    int start, arity; // a macro's parameters' sorts, in `lists`
    bool yields;      // to a new meaning for its name
    int hidden;       // the meaning that yielded to this one, or NO_MEANING
} Meaning;

typedef struct {
    CharVec text;
    VEC(Name) names;
    VEC(SortEntry) sorts;
    VEC(Function) functions;
    VEC(Meaning) meanings;
    IntVec lists;
    Table name_index, sort_index;
} Signature;

typedef struct {
    int functions, meanings;
} SignatureMark;

void signature_init(Signature *signature);
void signature_free(Signature *signature);
SignatureMark signature_mark(const Signature *signature);
void signature_restore(Signature *signature, SignatureMark mark);

int signature_name(Signature *signature, const char *text, size_t size);
int signature_sort(Signature *signature, int constructor, const int *arguments, int count);
// A new name with the same text, which nothing else finds.
int signature_alias(Signature *signature, int name);
// A new sort, whose values are the positions of these names.
int signature_enumeration(Signature *signature, int name, const int *elements, int count);
int signature_list(Signature *signature, const int *sorts, int count); // returns its start

// Whether a name with this meaning, which may be NO_MEANING, can be given a new one.
bool signature_is_free(const Signature *signature, int meaning);
// Whether a function is the script's own, and its name still means it.
bool signature_is_visible(const Signature *signature, int function);

// The name must be free for that kind of meaning (term or sort).
void signature_define(Signature *signature, Meaning meaning);
void signature_declare(Signature *signature, Function function);

// The pointer lasts until the next name is made.
static inline const char *name_text(const Signature *signature, int name) {
    return signature->text.at + signature->names.at[name].text;
}

// The sort of the terms that stand for those of this one: Int for an enumeration.
static inline int carrier_sort(const Signature *signature, int sort) {
    return signature->sorts.at[sort].shape.kind == SORT_FINITE ? INT_SORT : sort;
}

// For a call or a select whose result is of an enumeration, how many elements that has; else 0.
// Whoever gives such a term a variable must keep it between 0 and that number, less 1.
int enumeration_size(const Signature *signature, const Exprs *exprs, Expr term);

static inline int function_argument_sort(const Signature *signature, const Function *function,
                                         int i) {
    return function->foreign ? INT_SORT : signature->lists.at[function->start + i];
}
