/* Coppice: a solver for ILP Modulo Theories.
 *
 * A coppice_solver holds options, one model or script, and the result of its last solve. Solvers
 * share nothing, so threads may each use their own. The library neither prints nor exits.
 *
 * Functions that can fail return a coppice_code, and coppice_message says why. Strings and arrays
 * that you pass are copied, unless a comment says otherwise. Structures that you receive by pointer
 * belong to the solver, and may gain members at their end in later releases. */
#ifndef COPPICE_H
#define COPPICE_H

#include "theory.h"

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct coppice_solver coppice_solver;

typedef enum {
    COPPICE_OK,
    COPPICE_ERROR_INPUT,    /* a file that cannot be understood, or a solution that is none */
    COPPICE_ERROR_USAGE,    /* a bad option or argument, or a call at the wrong time */
    COPPICE_ERROR_SYSTEM,   /* I/O or MPI */
    COPPICE_ERROR_THEORY,   /* a theory failed, or broke its contract */
    COPPICE_ERROR_INTERNAL, /* a fault in Coppice */
    COPPICE_ERROR_MEMORY,   /* from now on the solver can only be destroyed */
    COPPICE_ERROR_SCRIPT,   /* the script ran, but a command of it got an (error "...") response */
    COPPICE_ERROR_STOPPED   /* the time limit or an interrupt ended a call that has no status */
} coppice_code;

COPPICE_API const char *coppice_version(void);

COPPICE_API coppice_solver *coppice_create(void);         /* NULL without memory */
COPPICE_API void coppice_destroy(coppice_solver *solver); /* takes NULL */
/* Why the last call that failed did so. */
COPPICE_API const char *coppice_message(const coppice_solver *solver);

/* ---- Options: those of `coppice --help`, as "time_limit" or "time-limit" ---- */

typedef enum {
    COPPICE_OPTION_FLAG,
    COPPICE_OPTION_INTEGER,
    COPPICE_OPTION_REAL,
    COPPICE_OPTION_CHOICE,
    COPPICE_OPTION_PATH
} coppice_option_kind;

typedef struct {
    const char *name, *group, *help;
    coppice_option_kind kind;
    const char *choices; /* "first|second" for a choice, else NULL */
} coppice_option;

COPPICE_API coppice_code coppice_set_option(coppice_solver *solver, const char *name,
                                            const char *value);
/* The text lasts until the next call that returns text. */
COPPICE_API coppice_code coppice_get_option(coppice_solver *solver, const char *name,
                                            const char **value);
/* Applies a file of "name = value" lines. */
COPPICE_API coppice_code coppice_read_options(coppice_solver *solver, const char *path);
/* Describe the options from index 0 on, or one by name. False if there is none. */
COPPICE_API bool coppice_option_at(int index, coppice_option *option);
COPPICE_API bool coppice_option_named(const char *name, coppice_option *option);

/* ---- Files: MPS, LP, OPB, WBO, WCNF and SMT-LIB, plain or packed; "-" is standard input or output
 * ---- */

/* Replaces the model, by an empty one if it fails. A script is only opened: coppice_solve runs it.
 * The time spent here counts against the next solve's limit, and after COPPICE_ERROR_STOPPED that
 * solve's status is unknown.
 */
COPPICE_API coppice_code coppice_read(coppice_solver *solver, const char *path);
/* Likewise from memory. `name` is for messages, and its extension may tell the format. */
COPPICE_API coppice_code coppice_read_bytes(coppice_solver *solver, const char *name,
                                            const void *bytes, size_t size);
COPPICE_API bool coppice_has_script(const coppice_solver *solver);
/* `format` is "mps", "lp", "cop", or NULL to go by the path's extension. "cop" is Coppice's own
 * text, and holds any model as it is: functions, atoms, exactness, and every name and number. */
COPPICE_API coppice_code coppice_write_model(coppice_solver *solver, const char *path,
                                             const char *format);
/* Checks a solution file against the model, but not against added theories. If it holds, and states
 * its objective rightly, it becomes the result, with the status COPPICE_FEASIBLE. */
COPPICE_API coppice_code coppice_check_solution(coppice_solver *solver, const char *path);

/* ---- Building a model, or adding to one that was read ----
 *
 * Variables, rows (indicators among them), sets and atoms are each numbered from 0, as they are
 * added. An absent bound is -INFINITY or INFINITY. Names may be NULL. A call that fails changes
 * nothing; one that succeeds discards the last result and the start. */

/* A semi-continuous or semi-integer variable is 0, or else between its bounds. A real is what an
 * exact model has in place of a continuous variable: its value is a rational. */
typedef enum {
    COPPICE_CONTINUOUS,
    COPPICE_INTEGER,
    COPPICE_SEMICONTINUOUS,
    COPPICE_SEMIINTEGER,
    COPPICE_REAL
} coppice_var_kind;
typedef enum { COPPICE_MINIMIZE, COPPICE_MAXIMIZE } coppice_sense;

/* `var`, unless NULL, receives the new variable. */
COPPICE_API coppice_code coppice_add_variable(coppice_solver *solver, const char *name,
                                              coppice_var_kind kind, double lower, double upper,
                                              coppice_var *var);
/* lower <= sum of coefs[i] * vars[i] <= upper */
COPPICE_API coppice_code coppice_add_row(coppice_solver *solver, const char *name, int size,
                                         const coppice_var *vars, const double *coefs, double lower,
                                         double upper);
/* A row that has to hold only while the 0-1 variable `condition` equals `value`. */
COPPICE_API coppice_code coppice_add_indicator(coppice_solver *solver, const char *name,
                                               coppice_var condition, bool value, int size,
                                               const coppice_var *vars, const double *coefs,
                                               double lower, double upper);
/* Replaces the objective. Without one, any solution is optimal. */
COPPICE_API coppice_code coppice_set_objective(coppice_solver *solver, coppice_sense sense,
                                               int size, const coppice_var *vars,
                                               const double *coefs, double constant);

/* A special ordered set: at most `type` (1 or 2) of the variables are not zero, and those are
 * neighbours in the order of the weights. They must differ in type 2; NULL means 1, 2, 3, ... */
COPPICE_API coppice_code coppice_add_sos(coppice_solver *solver, const char *name, int type,
                                         int size, const coppice_var *vars, const double *weights);

/* Many variables at once. Each array has `count` entries, or is NULL for no names, continuous, 0,
 * INFINITY and 0. `kinds` holds coppice_var_kinds. Costs are in the objective's present sense. */
COPPICE_API coppice_code coppice_add_variables(coppice_solver *solver, int count,
                                               const char *const *names, const int *kinds,
                                               const double *lower, const double *upper,
                                               const double *costs);
/* Many rows at once, from a matrix in compressed sparse rows: the entries of row i are those from
 * starts[i] up to starts[i + 1], in any order, and repeats add up. `names`, `lower` and `upper`
 * have `count` entries, or are NULL for none. */
COPPICE_API coppice_code coppice_add_rows(coppice_solver *solver, int count,
                                          const char *const *names, const int *starts,
                                          const coppice_var *vars, const double *coefs,
                                          const double *lower, const double *upper);
/* Likewise from compressed sparse columns: `starts` has an entry for each of the model's variables
 * and one more, and `rows` counts from the first of the new rows. */
COPPICE_API coppice_code coppice_add_rows_by_column(coppice_solver *solver, int count,
                                                    const char *const *names, const int *starts,
                                                    const int *rows, const double *coefs,
                                                    const double *lower, const double *upper);

/* These change `count` variables or rows: those listed, or the first ones if the list is NULL. A
 * NULL `lower` or `upper` leaves that side as it is. Costs are in the objective's present sense. */
COPPICE_API coppice_code coppice_set_bounds(coppice_solver *solver, int count,
                                            const coppice_var *vars, const double *lower,
                                            const double *upper);
COPPICE_API coppice_code coppice_set_kinds(coppice_solver *solver, int count,
                                           const coppice_var *vars, const int *kinds);
COPPICE_API coppice_code coppice_set_costs(coppice_solver *solver, int count,
                                           const coppice_var *vars, const double *costs);
COPPICE_API coppice_code coppice_set_sides(coppice_solver *solver, int count, const int *rows,
                                           const double *lower, const double *upper);
/* Keeps the objective's coefficients as you gave them, and replaces its sense and its constant. */
COPPICE_API coppice_code coppice_set_sense(coppice_solver *solver, coppice_sense sense,
                                           double constant);

/* Declares an uninterpreted function. Its first call says which of its arguments, and whether its
 * result, are reals; the others are integers. */
COPPICE_API coppice_code coppice_add_function(coppice_solver *solver, const char *name, int arity);
/* Makes a theory's symbols usable in models and scripts. The theory is not copied: it must outlive
 * the solver. On a cluster, every rank adds the same theories in the same order. */
COPPICE_API coppice_code coppice_add_theory(coppice_solver *solver, const coppice_theory *theory);
/* Likewise for the `coppice_plugin` of a shared object, which stays loaded while the solver lives.
 */
COPPICE_API coppice_code coppice_load_theory(coppice_solver *solver, const char *path);
/* result = symbol(arguments), over integer variables: a call of a function, or a theory's atom. A
 * predicate takes a 0-1 result, or COPPICE_NONE if it simply holds. A function takes reals too, as
 * variables with the offset 0. */
COPPICE_API coppice_code coppice_add_atom(coppice_solver *solver, const char *symbol,
                                          coppice_var result, int arity,
                                          const coppice_argument *arguments);

/* Asks for answers that hold without tolerance, as those to OPB and SMT-LIB input do. All variables
 * must then be integer or real, and all doubles integers of at most 2^50 in size. */
COPPICE_API coppice_code coppice_require_exact(coppice_solver *solver);

/* An exact model also takes any rational, as text: "-7", "1/3", "0.1" or "2.5e-30". A number has at
 * most 2,000 significant digits, and the common denominator of a sum at most 33,000 bits. */

typedef enum {
    COPPICE_BELOW, /* < */
    COPPICE_AT_MOST,
    COPPICE_EQUAL,
    COPPICE_AT_LEAST,
    COPPICE_ABOVE /* > */
} coppice_relation;

/* The sum of coefs[i] * vars[i], in that relation to `side`. Such a constraint is not numbered
 * among the rows, and cannot be changed or read back. Its name is for files and explanations. */
COPPICE_API coppice_code coppice_add_exact_row(coppice_solver *solver, const char *name, int size,
                                               const coppice_var *vars, const char *const *coefs,
                                               coppice_relation relation, const char *side);
COPPICE_API coppice_code coppice_add_exact_indicator(coppice_solver *solver, const char *name,
                                                     coppice_var condition, bool value, int size,
                                                     const coppice_var *vars,
                                                     const char *const *coefs,
                                                     coppice_relation relation, const char *side);
/* Replaces the bounds of a real; NULL leaves that side as it is. They read back rounded outwards
 * to integers, and files and explanations show the rest as constraints. */
COPPICE_API coppice_code coppice_set_exact_bounds(coppice_solver *solver, coppice_var var,
                                                  const char *lower, const char *upper);
/* Replaces the objective. Unless all its numbers are integers of at most 2^50, this adds a real
 * that equals it, as the next variable, and that alone has a cost. */
COPPICE_API coppice_code coppice_set_exact_objective(coppice_solver *solver, coppice_sense sense,
                                                     int size, const coppice_var *vars,
                                                     const char *const *coefs,
                                                     const char *constant);

typedef struct {
    const char *name;
    int variables, integers, constraints, atoms;
    int64_t nonzeros;
    coppice_sense sense;
    /* `constraints` also counts clauses, equalities and exact rows, which cannot be read back. */
    int rows, sets, functions;
    int64_t row_nonzeros;
    double constant; /* of the objective */
    bool exact;
    bool has_objective; /* even a constant one, if its file states it */
    const char *format; /* of the file that was read: "MPS", "OPB" (WBO too), "WCNF", ...; or "" */
} coppice_model_summary;

COPPICE_API const coppice_model_summary *coppice_summarize(coppice_solver *solver);
/* Of the model; after a script, of its last check-sat, with the names of its constants. */
COPPICE_API coppice_code coppice_find_variable(coppice_solver *solver, const char *name,
                                               coppice_var *var);
/* NULL if there is no such variable. It lasts until the model changes. */
COPPICE_API const char *coppice_variable_name(const coppice_solver *solver, coppice_var var);

/* ---- Reading the model back. Texts and arrays that you receive last until the model changes, and
 * the arrays only until the next of these calls ---- */

/* Fill your arrays, each unless it is NULL, with an entry for each variable or row. `starts` has
 * one more, and `vars` and `coefs` have the summary's `row_nonzeros`. A row is sorted by variable.
 */
COPPICE_API coppice_code coppice_get_variables(coppice_solver *solver, int *kinds, double *lower,
                                               double *upper, double *costs);
COPPICE_API coppice_code coppice_get_rows(coppice_solver *solver, int *starts, coppice_var *vars,
                                          double *coefs, double *lower, double *upper);
/* "" if the row has no name, and NULL if there is no such row. */
COPPICE_API const char *coppice_row_name(const coppice_solver *solver, int row);
/* The first row of that name. */
COPPICE_API coppice_code coppice_find_row(coppice_solver *solver, const char *name, int *row);
/* Whether the row is an indicator; if so, it has to hold only while `condition` equals `value`. */
COPPICE_API bool coppice_row_condition(const coppice_solver *solver, int row,
                                       coppice_var *condition, bool *value);
COPPICE_API coppice_code coppice_get_sos(coppice_solver *solver, int index, const char **name,
                                         int *type, int *size, const coppice_var **vars,
                                         const double **weights);
COPPICE_API coppice_code coppice_get_function(coppice_solver *solver, int index, const char **name,
                                              int *arity);
COPPICE_API coppice_code coppice_get_atom(coppice_solver *solver, int index, coppice_atom *atom);

/* ---- Solving ---- */

/* Solves the model or runs the script, then writes the files that the options "json" and "solution"
 * name. Any status, even unknown, is a success. The options "solutions", "prove_solutions" and
 * "duals" ask for more than one solution and its objective. */
COPPICE_API coppice_code coppice_solve(coppice_solver *solver);
/* The first incumbent of later solves, until the model changes: a value for each variable. That of
 * a real is taken as the simple fraction, or else the decimal, that rounds to it. */
COPPICE_API coppice_code coppice_set_start(coppice_solver *solver, const double *values);
/* A start that need be neither whole nor feasible, which coppice_set_start would refuse: values for
 * the variables listed, or for the first `count` if `vars` is NULL. NAN means no value. The solve
 * completes or repairs it, or else drops it with a warning. A count of 0 removes the start. */
COPPICE_API coppice_code coppice_suggest_start(coppice_solver *solver, int count,
                                               const coppice_var *vars, const double *values);

/* These two may be called from any thread, and from a signal handler. An interrupt stops the solve
 * that is running, or else the next one. A checkpoint goes where the option "checkpoint" says. */
COPPICE_API void coppice_interrupt(coppice_solver *solver);
COPPICE_API void coppice_request_checkpoint(coppice_solver *solver);

/* Objectives and bounds are in your sense, and infinite while there is none. The gap is their
 * distance relative to the objective. */
typedef struct {
    double seconds;
    int64_t nodes, open_nodes;
    double bound, objective, gap;
    int busy_workers, workers;
    bool improved; /* a new incumbent caused this call */
    /* What found the incumbent: a heuristic's name as in the statistics, "tree", "conflict search",
     * "start", ...; or "" while there is none. The text lasts until the callback returns. */
    const char *source;
} coppice_progress;

/* Callbacks run in the thread that called the library, on the leader. They may read the solver and
 * interrupt it, but not change it. NULL removes one. */
typedef void coppice_presolved_callback(void *context, const coppice_model_summary *before,
                                        const coppice_model_summary *after);
typedef void coppice_progress_callback(void *context, const coppice_progress *progress);
typedef void coppice_incumbent_callback(void *context, double objective, const double *values);
typedef void coppice_text_callback(void *context, const char *text, size_t size);

/* The size of the model on either side of each presolve; a script may have many. `after` is NULL if
 * presolve has proved that there is no solution. */
COPPICE_API void coppice_on_presolved(coppice_solver *solver, coppice_presolved_callback *callback,
                                      void *context);
COPPICE_API void coppice_on_progress(coppice_solver *solver, coppice_progress_callback *callback,
                                     void *context);
/* Each better solution of a model, with a value for each variable. Not called for scripts. */
COPPICE_API void coppice_on_incumbent(coppice_solver *solver, coppice_incumbent_callback *callback,
                                      void *context);
/* Each response of a script, whole and ending in a newline. */
COPPICE_API void coppice_on_response(coppice_solver *solver, coppice_text_callback *callback,
                                     void *context);
/* A mishap that the call survives, such as a lost worker. */
COPPICE_API void coppice_on_warning(coppice_solver *solver, coppice_text_callback *callback,
                                    void *context);

/* ---- The result: it lasts until the next solve, or until the model changes ---- */

typedef enum {
    COPPICE_UNKNOWN,  /* stopped without a solution */
    COPPICE_FEASIBLE, /* stopped with one */
    COPPICE_OPTIMAL,
    COPPICE_INFEASIBLE,
    COPPICE_UNBOUNDED
} coppice_status;

typedef struct {
    coppice_status status;
    const char *reason; /* why it stopped early, or "" */
    double objective, bound, gap;
    const char
        *objective_text;  /* with every digit if the model is exact; NULL without a solution */
    const double *values; /* one for each variable; NULL without a solution */
    int64_t nodes;
    double seconds;
    int workers;    /* 0 if nothing was solved */
    bool simulated; /* the seconds are those of a simulated cluster */
    int solutions;  /* how many coppice_solution_at has: at most the option "solutions" */
    /* No other solution is better than the last of them; or, if there are fewer than were asked
     * for, there is no other. */
    bool solutions_proved;
    /* NULL until the option "duals" or coppice_find_duals has found them. A dual, or a reduced
     * cost, is the rate at which the objective grows with the side of its row, or the bound of its
     * variable, that binds: reduced_costs = costs - transpose(matrix) * duals in either sense. */
    const double *activities, *duals; /* one for each row */
    const double *reduced_costs;      /* one for each variable */
} coppice_result;

/* What one technique cost and earned. */
typedef struct {
    const char *name;
    int64_t calls, successes;
    double seconds;
} coppice_tally;

/* Of a script: its last check-sat, with the nodes and seconds of all. Never NULL. */
COPPICE_API const coppice_result *coppice_result_of(const coppice_solver *solver);
COPPICE_API const char *coppice_status_name(coppice_status status); /* "optimal", ... */
/* A value with every digit; that of a real may be a fraction, such as "-7/2", as may an exact
 * objective. The text lasts until the next call that returns text. */
COPPICE_API coppice_code coppice_value_text(coppice_solver *solver, coppice_var var,
                                            const char **text);
/* From index 0 on, until false: what theories added with coppice_write; the statistics. */
COPPICE_API bool coppice_extra_at(const coppice_solver *solver, int index, const char **name,
                                  int64_t *value);
COPPICE_API bool coppice_tally_at(const coppice_solver *solver, int index, coppice_tally *tally);

/* The solutions that were kept, from the best at index 0 on, until false. Any two differ in an
 * integer variable. `values` receives an array with one for each variable. */
COPPICE_API bool coppice_solution_at(const coppice_solver *solver, int index, double *objective,
                                     const double **values);
/* As coppice_value_text, for one of those solutions. COPPICE_NONE asks for its objective. */
COPPICE_API coppice_code coppice_solution_text(coppice_solver *solver, int index, coppice_var var,
                                               const char **text);
/* Whether a strict row keeps that solution from its objective: solutions with the same integers
 * come as near to it as you like, and the values are those of one that is worse. At index 0 and
 * COPPICE_OPTIMAL, it says that no solution reaches the optimum. */
COPPICE_API bool coppice_is_approached(const coppice_solver *solver, int index);
/* Fills your array with the value of each row's sum in the result's solution. */
COPPICE_API coppice_code coppice_get_activities(coppice_solver *solver, double *activities);
/* Adds activities, duals and reduced costs to a result that has a solution, also one from
 * coppice_check_solution. They are those of the LP that is left when the integers, and the choices
 * of indicators, sets and semi-continuous variables, are fixed as in that solution. Fails with
 * COPPICE_ERROR_USAGE if the solution is not optimal in that LP, and with COPPICE_ERROR_STOPPED at
 * the time limit or an interrupt. */
COPPICE_API coppice_code coppice_find_duals(coppice_solver *solver);

/* ---- Why a model is infeasible. An explanation lasts until the next, or until the model changes
 */

typedef enum {
    COPPICE_MEMBER_ROW,         /* a row or an indicator */
    COPPICE_MEMBER_LOWER,       /* a variable's lower bound */
    COPPICE_MEMBER_UPPER,       /* its upper bound */
    COPPICE_MEMBER_INTEGRALITY, /* that it is an integer */
    COPPICE_MEMBER_SEMI,        /* that it is 0 or between its bounds */
    COPPICE_MEMBER_SOS,
    COPPICE_MEMBER_ATOM,
    COPPICE_MEMBER_OTHER,    /* a clause, an exact row, or one with integers beyond 2^50 */
    COPPICE_MEMBER_ASSERTION /* of a script, or one part of its conjunction */
} coppice_member_kind;

typedef struct {
    coppice_member_kind kind;
    int index;        /* of the row, variable, set, atom or assertion */
    const char *name; /* of that, or of the atom's symbol; "" if it has none */
    const char *text; /* what it says, such as "2 x + y <= 4" */
} coppice_member;

typedef struct {
    /* COPPICE_INFEASIBLE; or, with no members, COPPICE_FEASIBLE, or COPPICE_UNKNOWN at a limit. */
    coppice_status status;
    bool irreducible;   /* without any one member, the rest have a solution */
    const char *reason; /* why it is unknown or may not be irreducible, or "" */
    int size;
    const coppice_member *members; /* they have no solution together */
    int64_t solves;                /* of parts of the model */
    double seconds;
} coppice_explanation;

/* Looks for a conflict within the options' limits, then writes the report that the option "json"
 * names. It needs no solve before it, and leaves the result alone. Any status is a success. A
 * script is explained as of its last check, in place of being run. */
COPPICE_API coppice_code coppice_explain(coppice_solver *solver);
COPPICE_API const coppice_explanation *coppice_explanation_of(const coppice_solver *solver);
/* The members as a model without an objective, as coppice_write_model would write it; or as a
 * script, whose format is "smt2". */
COPPICE_API coppice_code coppice_write_explanation(coppice_solver *solver, const char *path,
                                                   const char *format);

/* ---- Several ranks. A solver that joins nothing never touches MPI ----
 *
 * Every rank joins. The leader, rank 0, then builds and solves any number of models, while the
 * others sit in coppice_serve until the leader's solver is destroyed. */

/* Takes a pointer to an MPI_Comm of Open MPI. You start MPI, and finalize it after coppice_destroy.
 */
COPPICE_API coppice_code coppice_join(coppice_solver *solver, const void *communicator);
/* Starts MPI, once in a process, if mpirun or srun launched it; coppice_destroy finalizes it. */
COPPICE_API coppice_code coppice_join_launcher(coppice_solver *solver);
COPPICE_API int coppice_rank_count(const coppice_solver *solver);
COPPICE_API bool coppice_is_leader(const coppice_solver *solver);
COPPICE_API coppice_code coppice_serve(coppice_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
