// What the readers of MPS, LP and OPB share: the lines, the model so far, and its variables by
// name. Costs stay in the user's sense until reader_complete_model.
#pragma once

#include "formats/lines.h"
#include "formats/names.h"

typedef struct {
    Var var;
    long line;
} Mention;

typedef struct {
    Lines lines;
    Model *model;
    NameIndex variables;
    VEC(Mention) indicators; // must be binary by the end of the file
    Sos set;                 // the open one, if its type is not 0
    long set_line;
    TermVec members; // of the open set
} Reader;

// Reports an error in the current line, and is false.
#define FAIL(reader, ...) (lines_fail(&(reader)->lines, __VA_ARGS__), false)

bool read_mps(Reader *reader);
bool read_lp(Reader *reader);
bool read_opb(Reader *reader);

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
bool reader_check_sides(Reader *reader, double lower, double upper);

Lit reader_indicator(Reader *reader, Var var, bool value);

// Opening a set closes the one before it. Push its members to `members`.
bool reader_open_set(Reader *reader, int type, int name);
bool reader_close_set(Reader *reader);

bool reader_complete_model(Reader *reader);
void reader_free(Reader *reader);
