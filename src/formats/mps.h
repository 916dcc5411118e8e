// The MPS reader's state. mps_read.c cuts lines into sections and fields, and mps_sections.c gives
// the fields their meaning.
//
// Fixed and free MPS need no switch. A line is cut at blanks; if those fields make no sense, it is
// cut at the fixed columns, and once that has helped, the fixed columns are tried first. So a
// section's function must change nothing when it fails.
#pragma once

#include "formats/reader.h"

enum { MAX_FIELDS = 6 };

typedef struct {
    Word at[MAX_FIELDS];
    int size;     // MAX_FIELDS if there are more
    bool unnamed; // the first field stands where fixed MPS has the third
} Fields;

typedef struct {
    char sense; // n, l, g or e
    bool has_rhs, has_range;
    Var last; // the column of the latest entry
    int size; // of its entries
    Lit condition;
    double rhs, range;
} MpsRow;

typedef struct {
    int row;
    Var var;
    double coef;
} MpsEntry;

typedef struct {
    bool has_cost, has_lower, has_bound;
} MpsColumn;

typedef struct {
    Reader *reader;
    NameIndex row_names;
    VEC(MpsRow) rows;
    VEC(MpsColumn) columns;
    VEC(MpsEntry) entries;
    int objective;     // a row, or -1
    Var column;        // of the last line
    bool integer;      // between INTORG and INTEND
    long resumed_line; // where a column first went on after another one, or 0
    int vector_name;   // of the current RHS, RANGES or BOUNDS section
    bool has_sense;    // from OBJSENSE
    bool last_resort;  // the line makes no sense with the columns so far: a bound may add one
} Mps;

typedef bool MpsSection(Mps *mps, const Fields *fields);

MpsSection mps_sense, mps_objective_name, mps_row, mps_column, mps_rhs, mps_range, mps_bound,
    mps_set, mps_indicator;

// Fetches what the next lines will look up. Returns how many lines that covers.
int mps_prefetch(const Mps *mps, MpsSection *section);

// Turns the entries into the model's rows.
bool mps_build(Mps *mps);
