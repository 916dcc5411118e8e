// What the readers of MPS, LP and OPB share: the lines, the model so far, and its variables by
// name. Costs stay in the user's sense until reader_complete_model.
#pragma once

#include "base/numeral.h"
#include "formats/lines.h"
#include "formats/names.h"

typedef struct {
    Var var;
    long line;
} Mention;

typedef struct {
    Lines lines;
    Model *model;
    Numerals *numerals; // NULL, unless every digit counts
    NameIndex variables;
    VEC(Mention) indicators; // must be binary by the end of the file
    Sos set;                 // the open one, if its type is not 0
    long set_line;
    TermVec members; // of the open set
    bool has_unused; // some variable is only declared
} Reader;

// Reports an error in the current line, and is false.
#define FAIL(reader, ...) (lines_fail(&(reader)->lines, __VA_ARGS__), false)

// Reports an error in an earlier line: the variable's name, then the fault.
bool reader_fail_at(Reader *reader, long line, Var var, const char *fault);

bool read_mps(Reader *reader);
bool read_lp(Reader *reader);
bool read_opb(Reader *reader);
bool read_wcnf(Reader *reader);

static inline Var reader_find(const Reader *reader, Word name) {
    return names_find(&reader->variables, reader->model, name);
}

// Finds the variable, or adds it as continuous in [0, inf).
Var reader_variable(Reader *reader, Word name);

static inline double bound_value(double value) {
    return fabs(value) >= FILE_INFINITY ? copysign(INFINITY, value) : value;
}

// These fail on a number that makes no sense in its place.
bool reader_check_coefficient(Reader *reader, double value);
bool reader_check_underflow(Reader *reader, Word text, double value);
bool reader_check_sides(Reader *reader, double lower, double upper);

// Every number of MPS and LP passes here with its nearest double, which it may replace.
bool reader_settle_number(Reader *reader, Word text, double *value);
static inline bool reader_take_number(Reader *reader, Word text, double *value) {
    return (*value != 0 && !reader->numerals) || reader_settle_number(reader, text, value);
}
// These compute as doubles do, or exactly if every digit counts.
double reader_add(Reader *reader, double a, double b);
int reader_normalize(Reader *reader, Term *terms, int size);

// Warns of the current line: `name`, then the remark.
void reader_warn(const Reader *reader, Word name, const char *remark);
// For a name that is declared but in no row, as a misspelt one would be. Only the first is told.
void reader_note_unused(Reader *reader, Word name);

// Gurobi follows the header of lazy constraints by a level, which only says when to add them.
static inline bool is_lazy_level(Word word) {
    return word_is(word, "1|2|3");
}

Lit reader_indicator(Reader *reader, Var var, bool value);

// Opening a set closes the one before it. Push its members to `members`.
bool reader_open_set(Reader *reader, int type, int name);
bool reader_close_set(Reader *reader);

bool reader_complete_model(Reader *reader);
void reader_free(Reader *reader);
