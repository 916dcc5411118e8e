/* The theory interface: how a decision procedure joins Coppice's search.
 *
 * A theory is a table of callbacks. Each search makes its own state from it, and hands it an engine
 * to ask and to tell. Only `judge` is required. Theories see integer variables only. */
#ifndef COPPICE_THEORY_H
#define COPPICE_THEORY_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#ifndef COPPICE_API
#define COPPICE_API __attribute__((visibility("default")))
#endif

#define COPPICE_THEORY_ABI 1

#define COPPICE_NONE (-1)          /* no variable, or no literal */
#define COPPICE_INFINITY INT64_MAX /* with either sign: no bound */

typedef struct coppice_engine coppice_engine;
typedef int coppice_var;
typedef int coppice_lit; /* a statement that is true, false or still open */

typedef enum { COPPICE_FALSE = -1, COPPICE_OPEN = 0, COPPICE_TRUE = 1 } coppice_truth;

/* var + offset, or the constant `offset` if var is COPPICE_NONE. */
typedef struct {
    coppice_var var;
    int64_t offset;
} coppice_argument;

/* result = symbol(arguments). A predicate has a 0-1 result, or none if it simply holds. */
typedef struct {
    const char *symbol;
    coppice_var result;
    int arity;
    const coppice_argument *arguments;
} coppice_atom;

/* A function or predicate over integers that models and scripts may use. */
typedef struct {
    const char *name;
    int arity; /* -1 for any */
    bool predicate;
} coppice_symbol;

typedef struct {
    int abi; /* COPPICE_THEORY_ABI */
    const char *name;
    const coppice_symbol *symbols;
    int symbol_count;
    void *data; /* for `create` */

    /* Reads the atoms and chooses what to watch. Returns the state that the other callbacks get;
     * without it they get `data`. */
    void *(*create)(coppice_engine *engine, void *data);
    void (*destroy)(void *state);

    /* A bound of a watched variable has moved. Take note only, and act in `propagate`. */
    void (*notify)(void *state, coppice_var var);
    /* The engine has nothing more to derive. May imply, learn, or report a conflict. */
    void (*propagate)(void *state, coppice_engine *engine);
    /* Gives, with coppice_because..., the reason promised by coppice_imply_lazily. It may name only
     * what held before that call. */
    void (*explain)(void *state, coppice_engine *engine, coppice_lit lit, int tag);
    /* Everything that happened above this level is undone. */
    void (*backtrack)(void *state, int level);

    /* The verdict on a candidate that satisfies the linear part. Watched 0-1 variables are fixed to
     * their values; others may still have wider bounds. To reject it, first learn a row or clause
     * that it violates, imply something new, report a conflict, or ask for a branch. */
    bool (*judge)(void *state, coppice_engine *engine);
} coppice_theory;

/* What a shared object defines, to be loaded by `coppice solve --theory`. */
extern COPPICE_API const coppice_theory coppice_plugin;

/* The atoms whose symbols this theory declares. They live as long as the engine. */
COPPICE_API int coppice_atom_count(coppice_engine *engine);
COPPICE_API coppice_atom coppice_atom_at(coppice_engine *engine, int index);

/* Literals. Each is made on first use, at any time, and is the same ever after. */
COPPICE_API coppice_lit coppice_not(coppice_lit lit);
COPPICE_API coppice_var coppice_lit_var(coppice_lit lit); /* 0-1, for watching and for rows */
COPPICE_API bool coppice_lit_negated(coppice_lit lit);    /* whether it says that variable is 0 */
/* x - y <= k, x - y >= k and x - y = k; y may be COPPICE_NONE. */
COPPICE_API coppice_lit coppice_at_most(coppice_engine *engine, coppice_var x, coppice_var y,
                                        int64_t k);
COPPICE_API coppice_lit coppice_at_least(coppice_engine *engine, coppice_var x, coppice_var y,
                                         int64_t k);
COPPICE_API coppice_lit coppice_equal(coppice_engine *engine, coppice_var x, coppice_var y,
                                      int64_t k);
/* The paper's d = x - y, whose bounds are difference constraints. Requires x < y. */
COPPICE_API coppice_var coppice_difference(coppice_engine *engine, coppice_var x, coppice_var y);

/* The current subproblem. */
COPPICE_API void coppice_watch(coppice_engine *engine, coppice_var var);
COPPICE_API int coppice_level(const coppice_engine *engine);
COPPICE_API coppice_truth coppice_truth_of(const coppice_engine *engine, coppice_lit lit);
COPPICE_API int64_t coppice_lower(const coppice_engine *engine, coppice_var var);
COPPICE_API int64_t coppice_upper(const coppice_engine *engine, coppice_var var);

/* Reasons: name facts that hold now, then say what follows from them. The implications return
 * false once there is a conflict; the theory should then return. */
COPPICE_API void coppice_because(coppice_engine *engine, coppice_lit lit);
COPPICE_API void coppice_because_at_least(coppice_engine *engine, coppice_var var, int64_t k);
COPPICE_API void coppice_because_at_most(coppice_engine *engine, coppice_var var, int64_t k);
COPPICE_API bool coppice_imply(coppice_engine *engine, coppice_lit lit);
COPPICE_API bool coppice_imply_at_least(coppice_engine *engine, coppice_var var, int64_t k);
COPPICE_API bool coppice_imply_at_most(coppice_engine *engine, coppice_var var, int64_t k);
COPPICE_API void coppice_conflict(coppice_engine *engine);
/* Implies now and explains on demand. `tag` is not negative. */
COPPICE_API bool coppice_imply_lazily(coppice_engine *engine, coppice_lit lit, int tag);

/* T-Learn: constraints that hold in every solution. They are kept, and shared with other workers.
 */
COPPICE_API void coppice_learn_clause(coppice_engine *engine, int size, const coppice_lit *lits);
COPPICE_API void coppice_learn_row(coppice_engine *engine, int size, const coppice_var *vars,
                                   const int64_t *coefs, int64_t lower, int64_t upper);

/* Asks to branch on an open literal, true first. On coppice_equal this is the three-way branch:
 * the engine splits the false side into < and > when it has to. */
COPPICE_API void coppice_branch(coppice_engine *engine, coppice_lit lit);

/* In `judge`: the candidate (saturated at COPPICE_INFINITY), and the theory's part of the solution.
 */
COPPICE_API int64_t coppice_value(coppice_engine *engine, coppice_var var);
COPPICE_API void coppice_write(coppice_engine *engine, const char *name, int64_t value);

/* Counts work, in units of about 10 ns. Call it now and then in a long computation: if it returns
 * true, the search must stop, and `judge` may return false without giving a reason. */
COPPICE_API bool coppice_spend(coppice_engine *engine, int64_t work);

/* Ends the solve with an error, such as an atom that makes no sense. */
COPPICE_API void coppice_fail(coppice_engine *engine, const char *message);

#ifdef __cplusplus
}
#endif

#endif
