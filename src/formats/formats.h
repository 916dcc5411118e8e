// Models in MPS, LP, OPB, WCNF and COP, and solution files. See docs/manual/formats.md.
#pragma once

#include "base/numeral.h"
#include "formats/input.h"
#include "model/solution.h"

// Reads all of the input into an empty model, which is empty again after an error. Every variable
// that is not auxiliary has a name of its own.
bool model_read(Input *input, Format format, Model *model, Error *error);
// Likewise, but no digit of MPS or LP is lost: what a double cannot hold goes to `numerals`.
bool model_read_exactly(Input *input, Format format, Model *model, Numerals *numerals,
                        Error *error);

// Opens the path, finds its format and reads it. SMT-LIB is an error here.
bool model_read_path(const char *path, Model *model, Error *error);

// Writes MPS, LP or COP. Names that the format cannot hold are replaced: comments in the file list
// them, and `renamed`, unless NULL, counts them. Only COP holds atoms and wide rows.
bool model_write(FILE *file, Format format, const Model *model, int *renamed, Error *error);

// Likewise, to a path ("-" is standard output), packed if it ends in .gz or .bz2. FORMAT_UNKNOWN
// means by the path's extension. After an error, a file that was there is as it was.
bool model_write_path(const char *path, Format format, const Model *model, int *renamed,
                      Error *error);

typedef struct {
    // Whether a name that the model lacks is taken as an extra, rather than as an error.
    bool allow_extras;
    bool rounds; // a fraction in an exact model, rather than refusing it
    bool *given; // unless NULL: by variable, all false; the reader marks those that have a line
    // Set by the reader: the objective that the file states, in the user's sense (not negated).
    bool has_objective;
    double objective;
    bool is_whole; // it says that it is a solver's solution, so it leaves out zeros only
} SolutionFile;

// Reads a solution file of MIPLIB, SCIP, Gurobi, CBC or HiGHS. Variables that it leaves out are 0,
// and the auxiliary variables of an OPB model are derived. The solution is evaluated, but not
// checked. `file` may be NULL.
Solution *solution_read(Input *input, const Model *model, SolutionFile *file, Error *error);
Solution *solution_read_path(const char *path, const Model *model, SolutionFile *file,
                             Error *error);

// Writes `=obj=`, the named variables that are not auxiliary, and the extras.
bool solution_write(FILE *file, const Model *model, const Solution *solution, Error *error);
bool solution_write_path(const char *path, const Model *model, const Solution *solution,
                         Error *error);
