// The public library's handle, and the frame in which each of its fallible calls runs.
#pragma once

#include "base/numeral.h"
#include "base/table.h"
#include "coppice/coppice.h"
#include "formats/input.h"
#include "solve/answers/answers.h"
#include "solve/answers/explaining/explanation.h"

#include <locale.h>
#include <stdatomic.h>
#include <sys/stat.h>

typedef enum {
    CONTENT_MODEL,
    CONTENT_CUT_SHORT, // reading was stopped, so the model is empty and proves nothing
    CONTENT_SCRIPT,    // `input` holds it until it has run; then `model` is its last check-sat's
} ContentKind;

// What a solver works on. A zeroed Content is an empty model.
typedef struct {
    ContentKind kind;
    Format format; // of the file that was read
    Model model;
    Numerals numerals; // its long numbers, if it was read exactly
    Model exact_copy;  // see exactly.h
    Input *input;
    bool abandoned;      // the script was interrupted while it waited for input
    void *bytes;         // under `input`, if that reads from memory
    struct stat source;  // the file that was read, which no output may replace
    double read_seconds; // not yet charged to a solve
    // How often the model has changed other than by growing. While this stays the same, all that
    // followed from the model still does.
    int64_t alterations;
    struct Sequel *sequel; // or NULL
    Start start;
    Table variables_by_name, rows_by_name; // of the first `indexed` and `indexed_rows`
    int indexed, indexed_rows;
    // Of the first `scanned` variables, none has the name that one from `unclaimed` on would get.
    int scanned;
    int64_t unclaimed;
    Table symbols_by_name;
    IntVec arities;     // of each symbol
    IntVec first_atoms; // likewise: one more than the index of its first atom, or 0
    IntVec bound_rows;  // by variable and side: one more than the wide row of a rational bound
} Content;

// An explanation, and the same as the caller sees it.
typedef struct {
    Explanation explanation;
    coppice_explanation shown;
    coppice_member *members;
} Explained;

typedef struct {
    coppice_text_callback *call;
    void *context;
} TextListener;

struct coppice_solver {
    Options options;
    Content content;
    VEC(const coppice_theory *) theories;
    VEC(void *) libraries; // of the theories that were loaded
    Cluster *cluster;

    Outcome outcome;
    Answers answers;
    Explained explained;
    coppice_result result; // the outcome as the caller sees it
    coppice_model_summary summary;
    char *objective_text, *returned_text;
    void *returned_arrays;

    coppice_presolved_callback *on_presolved;
    coppice_progress_callback *on_progress;
    coppice_incumbent_callback *on_incumbent;
    void *presolved_context, *progress_context, *incumbent_context;
    TextListener on_response, on_warning;

    atomic_bool interrupted, checkpoint_requested;
    double deadline; // of reading, by clock_seconds()
    bool solving;    // callbacks may run, and must change nothing
    bool exhausted;  // memory ran out at some arbitrary point
    locale_t plain_locale;
    char message[sizeof((Error){0}).message];
};

// A call catches the exhaustion of memory, and reads and writes numbers with a decimal point
// whatever the program's locale.
typedef struct {
    coppice_solver *solver;
    MemoryGuard guard;
    locale_t callers_locale;
    Error error;
    coppice_code code; // if not COPPICE_OK, it is returned in place of the error's own
} Call;

typedef enum { READS, CHANGES } Access;

bool call_enter(Call *call, coppice_solver *solver, Access access);
coppice_code call_leave(Call *call);
coppice_code call_exhausted(Call *call);

// The whole body of a public function. `work` is an expression, which sees the frame as `call`.
#define RETURN_CALL(solver, access, work)                                                          \
    Call frame, *const call = &frame;                                                              \
    if (setjmp(call->guard.landing))                                                               \
        return call_exhausted(call);                                                               \
    if (call_enter(call, solver, access))                                                          \
        (void)(work);                                                                              \
    return call_leave(call)

#define REFUSE(call, ...) (error_set(&(call)->error, ERROR_USAGE, __VA_ARGS__), false)

void content_free(Content *content);
__attribute__((format(printf, 2, 3))) void handle_warn(coppice_solver *solver, const char *format,
                                                       ...);
// Takes the text over, and keeps it until the next one.
const char *handle_return_text(coppice_solver *solver, char *text);

// Makes `result` show `outcome`; or empties both.
void result_publish(coppice_solver *solver);
void result_clear(coppice_solver *solver);
void explained_clear(Explained *explained);
double relative_gap(double objective, double bound);

// An objective or bound in the user's sense. It is never -0.
static inline double in_users_sense(bool maximize, double minimised) {
    return (maximize ? -minimised : minimised) + 0.0;
}
