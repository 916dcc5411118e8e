// Reads sorts, terms and declarations, and checks their sorts.
//
// There is no look-ahead. A parse_ function starts on the current token and ends on its last one;
// a parse_next_ function reads a token first. Each reports failure in `error`, and by returning
// false, NO_EXPR, NO_SORT or NO_SYMBOL.
#pragma once

#include "base/error.h"
#include "smtlib/reading/lexer.h"
#include "smtlib/terms/rewrite.h"
#include "smtlib/terms/signature.h"

enum { NO_SYMBOL = -1 };

// A term whose closing parenthesis is still to come.
typedef struct {
    enum { IN_CALL, IN_INDEXED, IN_BINDINGS, IN_LET_BODY, IN_ANNOTATION, IN_MATCH } kind;
    int name;             // of what is called
    int operands, locals; // how many the parser had when it began
    long line;
    int indices; // of an indexed call: its first so many operands
} OpenTerm;

typedef struct {
    int name;
    Expr value, hidden; // `hidden` is what the name meant before
    bool bound;
} Local;

typedef struct {
    Lexer lexer;
    const char *file;
    Signature signature;
    Exprs exprs;
    Error error;
    VEC(OpenTerm) open;
    IntVec operands;
    VEC(Local) locals;
    IntVec sort_parameters; // names, within a define-sort
    Rewriter expander;      // of macros
    bool real_numerals;     // as in a logic that has reals and no integers
} Parser;

void parser_init(Parser *parser, const char *file, ByteSource *source, void *context);
void parser_free(Parser *parser);
void parser_forget(Parser *parser); // every name and term

// parser.c: tokens
__attribute__((format(printf, 2, 3))) bool parser_fail(Parser *parser, const char *format, ...);
bool parser_unexpected(Parser *parser, const char *wanted);
// Says that a name is unknown, or which theory it is from that is not supported.
bool parser_unknown(Parser *parser, const char *what, int name);
bool parse_next_open(Parser *parser);
bool parse_next_close(Parser *parser);
int parse_symbol(Parser *parser);
int parse_next_symbol(Parser *parser);
bool parse_count(Parser *parser, int64_t most, int64_t *count);
// Skips the value of the current keyword, if it has one, and ends on the token after that.
bool parse_past_attribute(Parser *parser);
// Whether the name is still free for a function, a macro or a label.
bool parser_check_fresh(Parser *parser, int name);

// sorts.c
int parse_sort(Parser *parser);
int parse_next_sort(Parser *parser);
// Whether the term has the sort; `role` names it in the message.
bool parser_check_sort(Parser *parser, Expr term, int sort, const char *role);

// terms.c
Expr parse_term(Parser *parser);
Expr parse_next_term(Parser *parser);
// Gives the locals from `first` on their values, all at once.
bool parser_bind(Parser *parser, int first);
void parser_unbind(Parser *parser, int first);

// operators.c: applies an operator, function or macro. It may change the arguments.
Expr parser_apply(Parser *parser, int name, Expr *arguments, int count);

// indexed.c: ((_ name indices) arguments), and ((as const sort) element).
// Reads from the name to the parenthesis after the indices, which it appends to `operands`.
bool parse_indices(Parser *parser, int name);
Expr parser_apply_indexed(Parser *parser, int name, const int *indices, int index_count,
                          Expr *arguments, int count);

// enumerations.c
// An integer term as one of this sort, if that is an enumeration. Other terms stay as they are.
Expr parser_tag(Parser *parser, Expr term, int sort);
// The element of that name in the sort, or NO_EXPR. With NO_SORT, the latest of that name.
Expr parser_element(const Parser *parser, int name, int sort);
// The name of the element that is-NAME tests for, or NO_SYMBOL.
int parser_tested_element(Parser *parser, int name);
// Reads the pattern of a case, and binds it if it is a variable. Gives the element, or the subject.
Expr parse_pattern(Parser *parser, Expr subject);
// `cases` has a pattern and a term for each.
Expr parser_match(Parser *parser, Expr subject, const Expr *cases, int count);
bool parse_declare_datatype(Parser *parser);
bool parse_declare_datatypes(Parser *parser);

// declarations.c: the rest of each command, to its closing parenthesis.
int parse_new_sort_name(Parser *parser); // from the current token
bool parse_declare_sort(Parser *parser);
bool parse_define_sort(Parser *parser);
bool parse_declare_fun(Parser *parser);
bool parse_declare_const(Parser *parser);
bool parse_define_fun(Parser *parser);
bool parse_define_const(Parser *parser);
// Z3 prints model-add and model-del to say how it would complete a model. They constrain nothing.
bool parse_model_note(Parser *parser);
